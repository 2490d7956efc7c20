\name{evaluate}
\alias{evaluate}
\title{Judge a saved policy on other people}
\description{
Gives each policy's gains and gaps among people who were not in its study, whether the predicted benefits came true,
and how the people differ.
}
\usage{
evaluate(object, newdata, ..., threads = NULL, progress = interactive())
}
\arguments{
\item{object}{A study or a policy.}
\item{newdata}{A data frame or the path of a file, with what each person was given and how they fared.}
\item{\dots}{Any \link{settings} that differ from the study's.}
\item{threads}{The number of threads, one per core by default.}
\item{progress}{Whether to show the progress.}
}
\value{A list that prints as a summary. Its \code{results} has the figures, and \code{\link{write_results}} writes its
report.}
\examples{
cases <- simulate_cohort("surgery", 2000)
study <- benefair(cases, protected = "x", mediators = "w", decision = "d", outcome = "y", budget = 0.3)
evaluate(study, simulate_cohort("surgery", 2000, seed = 1))
}
