\name{simulate_cohort}
\alias{simulate_cohort}
\title{Sample people from a causal model}
\description{Makes a cohort whose true benefits are known.}
\usage{simulate_cohort(model, rows, seed = 0, truth = FALSE, do = list(), baseline = NULL, threads = NULL)}
\arguments{
\item{model}{surgery, icu, flat, regions, courses, survey, relapse, or the path of a model file.}
\item{rows}{The number of people.}
\item{seed}{The source of all randomness. R's own seed plays no part.}
\item{truth}{Whether to add each person's true benefit, potential outcomes and type.}
\item{do}{Named values that are set for everyone.}
\item{baseline}{The group whose members keep their benefit in the true counterfactual ones.}
\item{threads}{The number of threads, one per core by default.}
}
\value{A data frame.}
\examples{head(simulate_cohort("icu", 100, truth = TRUE))}
