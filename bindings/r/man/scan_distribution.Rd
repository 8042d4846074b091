\name{scan_distribution}
\alias{scan_distribution}
\alias{plot.scan_distribution}
\title{A Table and Plot of the Distribution of the Scan Statistic}
\description{
  Both tails of \eqn{S} with their bounds and the parts of their error. The plot is the upper tail,
  in a band from \code{lower} to \code{upper}.
}
\usage{
scan_distribution(model, region = NULL, window = NULL, at = NULL, ...)

\method{plot}{scan_distribution}(x, log = "y", ...)
}
\arguments{
  \item{model, region, window}{as in \code{\link{pscan}}.}
  \item{at}{finite values of \eqn{S}; by default, the range where it lives.}
  \item{\dots}{options, as in \link{scanstat-package}; for \code{plot}, arguments of
    \code{\link{plot.default}}.}
  \item{x}{a result of \code{scan_distribution}.}
  \item{log}{the logarithmic axes, or \code{""}. A logarithmic axis leaves out tails of 0.}
}
\details{
  With the option \code{lower_tail = TRUE}, \code{rel_error} and the errors are those of \code{cdf},
  so that a small one keeps its digits.
}
\value{
  A data frame of class \code{"scan_distribution"}, with the attribute \code{seed} and the columns
  \item{t, cdf, sf}{a value, \eqn{P(S \le t)} and \eqn{P(S > t)}.}
  \item{error}{the truth is within this of each; \code{NA} for a method with no bound.}
  \item{lower, upper}{bounds on \code{sf}, at the same confidence.}
  \item{method, iterations, converged}{the method, its replicates, and whether it reached
    \code{rel_error}.}
  \item{approximation_error, interpolation_error, simulation_error}{the parts of \code{error}.}
  \item{e_app, e_sf, e_sapp}{the bounds of Amărioarei and Preda (2014); \code{NA} unless the method
    is \code{"haiman"} and their theorem applies.}
}
\examples{
table <- scan_distribution("poisson:0.25", c(30, 40), c(4, 4), rel_error = 0.2, seed = 1)
table[c("t", "sf", "error", "method")]
plot(table)
}
\keyword{distribution}
