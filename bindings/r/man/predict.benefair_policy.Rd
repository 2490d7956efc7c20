\name{predict.benefair_policy}
\alias{predict.benefair_policy}
\alias{predict.benefair_study}
\alias{print.benefair_policy}
\alias{read_policy}
\title{Decide for new people}
\description{
By default each person is decided alone, by the saved thresholds. With \code{budget}, \code{places}, \code{spend} or
\code{spend_per_person} the people are ranked afresh, and the limit is firm.

\code{read_policy} reads the \file{policy.json} that any release wrote, from the command, Python or R.
}
\usage{
\method{predict}{benefair_policy}(object, newdata, ..., threads = NULL, progress = interactive())
\method{predict}{benefair_study}(object, newdata, ...)
read_policy(path)
}
\arguments{
\item{object}{A study or a policy.}
\item{newdata}{A data frame or the path of a file. Without it, a study gives its own decisions.}
\item{\dots}{Named \link{settings}.}
\item{threads}{The number of threads, one per core by default. It never changes a result.}
\item{progress}{Whether to show what a long job is doing.}
\item{path}{The policy's file.}
}
\value{A data frame with each person's benefit, and each policy's chance and draw. \code{read_policy} returns a policy.}
\examples{
study <- benefair(simulate_cohort("surgery", 2000), protected = "x", mediators = "w", decision = "d", outcome = "y")
sum(predict(study, simulate_cohort("surgery", 200, seed = 1), places = 40)$bf)
}
