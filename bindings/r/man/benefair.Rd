\name{benefair}
\alias{benefair}
\alias{benefair-package}
\alias{allocate}
\alias{decompose_gap}
\title{Study a table of past cases}
\description{
\code{benefair} estimates each person's benefit, builds the policies that the budget allows, and splits each gap
between groups into direct, indirect and spurious effects. It needs \code{protected}, \code{decision} and \code{outcome}.

\code{allocate} builds the policies from a column of \code{benefit}s that were estimated elsewhere.
\code{decompose_gap} splits the gap in any one \code{target} column.
}
\usage{
benefair(data, ..., threads = NULL, progress = interactive())
allocate(data, ..., threads = NULL, progress = interactive())
decompose_gap(data, ..., threads = NULL, progress = interactive())
}
\arguments{
\item{data}{A data frame, a tibble, or the path of a file. A factor is a category even if its levels are numbers.
haven's labelled columns keep their labels and their declared missing values.}
\item{\dots}{Named \link{settings}.}
\item{threads}{The number of threads, one per core by default. It never changes a result.}
\item{progress}{Whether to show what a long job is doing.}
}
\value{
A list that can be printed, summarised and saved with \code{\link{saveRDS}} or \code{\link{write_results}}.
\item{results}{The fields of \file{results.json}, as nested lists.}
\item{decisions}{A row for each person who was used, whose place in \code{data} is \code{row}. Not from \code{decompose_gap}.}
\item{scores}{With \code{scores = TRUE}, each row's fold, chance of treatment, outcome means and score.}
\item{policy}{For \code{\link[=predict.benefair_policy]{predict}}. Only from \code{benefair}.}
}
\section{Conditions}{
Bad data or settings raise an error of class \code{benefair_error}. Each reason to distrust a result is a warning of
class \code{benefair_warning}, with a \code{code}.
}
\references{Plecko and Bareinboim (2023). Causal Fairness for Outcome Control. NeurIPS.}
\examples{
cases <- simulate_cohort("surgery", 2000)
study <- benefair(cases, protected = "x", mediators = "w", decision = "d", outcome = "y", budget = 0.3)
summary(study)
study$results$policies$bf$gain

as.data.frame(decompose_gap(cases, protected = "x", mediators = "w", target = "d"))
}
