\name{ledger_open}
\alias{ledger_open}
\alias{ledger_decide}
\alias{ledger_record}
\alias{ledger_find}
\alias{ledger_status}
\alias{ledger_export}
\title{Decide as people arrive, and watch the outcomes}
\description{
A ledger is one file that holds a policy, its limits, every decision and every outcome. It paces the places over a
period. A decision is final, and asking again gives the same one.
}
\usage{
ledger_open(path, object, like, ...)
ledger_decide(ledger, people, ..., confirm = FALSE, progress = interactive())
ledger_record(ledger, records, ...)
ledger_find(ledger, id)
ledger_status(ledger)
ledger_export(ledger, path)
}
\arguments{
\item{path}{The file to make: the ledger, or a table of its cases with a study file beside it.}
\item{object}{A study or a policy.}
\item{like}{A table of people like those expected.}
\item{\dots}{\link{settings}. Opening needs a limit, such as \code{places}, and \code{expect}.}
\item{ledger}{What \code{ledger_open} gave, or the path of a ledger.}
\item{people}{A table, or one person as a named list.}
\item{confirm}{Whether to accept an implausible value of one person's.}
\item{progress}{Whether to show the progress.}
\item{records}{The same, with the id and what was given, the outcome or both.}
\item{id}{A person's id.}
}
\value{
\code{ledger_decide} gives a data frame, or for one person a list. \code{ledger_status} gives a list that prints as a
summary, with the figures in its \code{results}. \code{ledger_export} gives the settings for \code{\link{benefair}}.
}
\examples{
cases <- simulate_cohort("surgery", 2000)
study <- benefair(cases, protected = "x", mediators = "w", decision = "d", outcome = "y", budget = 0.3)
ledger <- ledger_open(tempfile(), study, like = cases, places = 30, expect = 100, explore = 0.2)
ledger_decide(ledger, list(id = 1, x = 0, w = 0.8))$reason
ledger_record(ledger, list(id = 1, y = 1))
ledger_status(ledger)
}
