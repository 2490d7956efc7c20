\name{explain_decision}
\alias{explain_decision}
\alias{decision_notice}
\title{Explain the decision for one person}
\description{
Gives a person's benefit with its interval, each policy's decision and boundary, the columns that moved the benefit
most, and the benefit without the unfair pathway.

\code{decision_notice} gives the advised or chosen policy's decision in words for the person, as one string.
}
\usage{
explain_decision(object, newdata, ..., person = NULL, row = NULL, threads = NULL)
decision_notice(x, html = FALSE)
}
\arguments{
\item{object}{A study or a policy.}
\item{newdata}{Everyone who was decided for, as given to \code{\link[=predict.benefair_policy]{predict}}.}
\item{\dots}{The \link{settings} that were given to \code{predict}.}
\item{person}{The person's value in the id column.}
\item{row}{Or their row in \code{newdata}.}
\item{x}{What \code{explain_decision} returned.}
\item{html}{Whether to give a page that prints on one sheet, in place of text.}
\item{threads}{The number of threads, one per core by default.}
}
\value{A list that prints as a short account. Its \code{results} has the figures.}
\examples{
cases <- simulate_cohort("surgery", 2000)
study <- benefair(cases, protected = "x", mediators = "w", decision = "d", outcome = "y", budget = 0.3)
explain_decision(study, simulate_cohort("surgery", 100, seed = 1), row = 7, places = 30)
}
