\name{write_results}
\alias{write_results}
\alias{summary.benefair_results}
\alias{print.benefair_results}
\alias{print.benefair_summary}
\alias{as.data.frame.benefair_allocation}
\alias{as.data.frame.benefair_decomposition}
\title{Save and show results}
\description{
\code{write_results} writes the files that the \command{benefair} command would, together or not at all. A study's
include its report, \file{report.html}.

\code{print} and \code{summary} show the command's summary and the warnings. A summary also holds the
figures, as \code{policies}, \code{gaps}, \code{average_benefit} and \code{rows}. \code{as.data.frame} gives the decisions
or, for a decomposition, each group's effects with their intervals.
}
\usage{write_results(x, folder, format = "parquet")}
\arguments{
\item{x}{What \code{\link{benefair}}, \code{allocate} or \code{decompose_gap} returned.}
\item{folder}{Where to write. It is made if need be.}
\item{format}{That of the decisions: \code{"parquet"} or \code{"csv"}.}
}
\value{\code{x}, invisibly.}
\examples{
gap <- decompose_gap(simulate_cohort("surgery", 500), protected = "x", mediators = "w", target = "d")
write_results(gap, tempfile())
}
