\name{results_table}
\alias{results_table}
\alias{tidy.benefair_results}
\alias{glance.benefair_results}
\alias{augment.benefair_allocation}
\alias{coef.benefair_results}
\alias{confint.benefair_results}
\alias{nobs.benefair_results}
\alias{plot.benefair_study}
\title{Results as tables and figures}
\description{
\code{results_table} gives the table that the command writes with \option{--tables}, with a row for each estimate.

With the package \pkg{generics} or \pkg{broom}, \code{tidy(x)} gives the average benefit and each policy's gains under
broom's names, and \code{tidy(x, table)} any other table. \code{coef} and \code{confint} give the same estimates, with
95\% intervals. \code{glance(x)} is one row, with the advice. \code{augment(x, data)} puts the decisions beside the
people who were studied, and \code{augment(x, newdata = )} decides for others.

\code{plot} draws the gain by budget, each policy's gain, or its gap in treatment.
}
\usage{
results_table(x, name = if (inherits(x, "benefair_decomposition")) "gaps" else "policies")
\method{plot}{benefair_study}(x, kind = c("budget", "policies", "gaps"), ...)
}
\arguments{
\item{x}{What \code{\link{benefair}}, \code{allocate}, \code{decompose_gap} or \code{\link{evaluate}} returned.}
\item{name}{\code{"policies"}, \code{"gaps"}, \code{"groups"} or \code{"warnings"}; for a study also \code{"options"},
\code{"curves"} or \code{"balance"}.}
\item{kind}{What to draw.}
\item{\dots}{Arguments of \code{\link[graphics]{plot.default}}, such as \code{main}.}
}
\value{A data frame. \code{plot} returns the rows that it drew, invisibly.}
\examples{
study <- benefair(simulate_cohort("surgery", 1000), protected = "x", mediators = "w", decision = "d", outcome = "y")
results_table(study, "gaps")
confint(study, "bf.gain")
plot(study)
}
