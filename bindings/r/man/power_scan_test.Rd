\name{power_scan_test}
\alias{power_scan_test}
\alias{plot.power_scan_test}
\title{Power of the Scan Test}
\description{
  The chance that the scan test rejects when a cluster lies at a uniformly random place.
}
\usage{
power_scan_test(model, region = NULL, window, cluster, cluster_model,
                sig.level = NULL, ..., cl = NULL)

\method{plot}{power_scan_test}(x, ...)
}
\arguments{
  \item{model, region, window}{the null hypothesis and the test, as in \code{\link{pscan}}.}
  \item{cluster}{the cluster's shape, given like a window.}
  \item{cluster_model}{one or more laws for the cluster's cells or points. \code{"risk:2"} doubles the
    means of counts or the odds of trials, and \code{"shift:1.5"} adds to the means of normal cells.}
  \item{sig.level}{the level of the test; by default 0.05.}
  \item{\dots, cl}{options, as in \link{scanstat-package}; for \code{plot}, arguments of
    \code{\link{plot.default}}.}
  \item{x}{a result of \code{power_scan_test}.}
}
\details{
  \code{method} finds the critical value, and the powers always come from plain simulation.
  The plot is a curve if the cluster's models differ in one number, and otherwise a point for each.
}
\value{
  A list of the classes \code{"power_scan_test"} and \code{"power.htest"}, which restates the
  arguments and has
  \item{critical}{the test rejects when \eqn{S} exceeds this or, for the smallest sum, is below it.}
  \item{size, size_error}{the chance that it does so with no cluster, which for counts is below
    \code{sig.level}, and its error.}
  \item{power, error}{the power for each \code{cluster_model}, and its error.}
  Its attribute \code{seed} reproduces it.
}
\references{
  The manual's page "Uneven fields and power" derives the method, and has this number.

  [2] \enc{Amărioarei}{Amarioarei}, A., Genin, M. and Preda, C. (2019). Two dimensional discrete
  scan statistics with arbitrary window shape. In \emph{Handbook of Scan Statistics}. Springer.
}
\examples{
result <- power_scan_test("poisson:0.25", c(30, 30), c(4, 4), cluster = c(4, 4),
                          cluster_model = paste0("poisson:", c(0.5, 0.75, 1, 1.25)),
                          rel_error = 0.05, seed = 1)
result
plot(result)
}
\keyword{htest}
