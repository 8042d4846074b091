\name{pscan}
\alias{dscan}
\alias{pscan}
\alias{qscan}
\alias{rscan}
\title{The Distribution of the Scan Statistic}
\description{
  Probability mass, distribution function, quantiles and random draws of \eqn{S}, the largest sum
  under a window that slides over a region of cells or points, or another \code{statistic}.
}
\usage{
dscan(x, model, region = NULL, window = NULL, log = FALSE, ...)
pscan(q, model, region = NULL, window = NULL, lower.tail = TRUE,
      log.p = FALSE, ...)
qscan(p, model, region = NULL, window = NULL, lower.tail = TRUE,
      log.p = FALSE, ...)
rscan(n, model, region = NULL, window = NULL, ..., cluster = NULL,
      cluster_model = NULL)
}
\arguments{
  \item{x, q}{values of \eqn{S}.}
  \item{p}{probabilities.}
  \item{n}{the number of draws. If \code{length(n) > 1}, that length.}
  \item{model}{the law of a cell, such as \code{"poisson:0.25"}; see \link{scanstat-package}.}
  \item{region}{the number of cells on each of 1 to 3 axes, such as \code{c(250, 250)}; for points,
    lengths or ranges. A waiting time has none, and a \code{baseline} gives its own.}
  \item{window}{the sizes of a box, an array of weights, or a shape such as \code{"circle:6"};
    see \link{scanstat-package}. Runs and the smallest window have none. With a list of windows, or
    a range in a string such as \code{"2:30"}, \eqn{S} is their largest log likelihood ratio.}
  \item{log, log.p}{if \code{TRUE}, probabilities are given as their logarithms.}
  \item{lower.tail}{if \code{TRUE}, probabilities are \eqn{P(S \le q)}, and otherwise
    \eqn{P(S > q)}.}
  \item{\dots}{options such as \code{baseline}, \code{filter}, \code{boundary},
    \code{statistic}, \code{score},
    \code{seed}, \code{rel_error} and \code{cl}; see \link{scanstat-package}.}
  \item{cluster, cluster_model}{a shape, given like a window, that is planted in each field at a
    uniformly random place, and the law of its cells or a change such as \code{"risk:2"}.}
}
\details{
  The p-value of an observed count \eqn{s} is \eqn{P(S \ge s)}, which is
  \code{pscan(s - 1, ..., lower.tail = FALSE)}.

  The upper tail is computed for itself, to the relative error \code{rel_error}, however small it
  is, down to about \eqn{10^{-300}}{1e-300}. Below that a bound stands in for it, with a warning,
  also with \code{log.p}. Where the lower tail is below 0.1 (for a quantile, 0.01) and is needed,
  a second run finds it
  to the relative error \code{rel_error}, with a checkpoint of its own whose name ends in
  \file{.lower-tail}. One that is too small to resolve is given as its upper bound, with a warning.
  \code{dscan} makes one run, and takes \code{lower_tail = TRUE} to resolve the lower tail instead.

  \code{qscan} gives the least \eqn{t} with \eqn{P(S \le t) \ge p}. With
  \code{lower.tail = FALSE} that is the critical value of the test at level \code{p}, which rejects
  when \eqn{S > t}. Where a tail cannot be told from the level, it warns and takes the larger value.

  \code{dscan} is for discrete models only. A call takes one model, region and window, which are
  not recycled.
}
\value{
  A numeric vector, with the names and dimensions of the first argument. Those of \code{dscan} and
  \code{pscan} have two more attributes:
  \item{error}{the truth is within this of the probability, at the level \code{confidence}. It is on
    the scale of probabilities even when logarithms are returned, and \code{NA} for a method with
    no bound.}
  \item{method}{how each value was obtained.}
}
\references{
  The manual's page "Methods" derives the estimators, and has these numbers.

  [1] \enc{Amărioarei}{Amarioarei}, A. and Preda, C. (2014). Approximations for two-dimensional
  discrete scan statistics in some block-factor type dependent models. \emph{Journal of Statistical
  Planning and Inference} 151--152, 107--120.

  [6] Haiman, G. (1999). First passage time for some stationary processes. \emph{Stochastic
  Processes and their Applications} 80, 231--248.

  [8] Naiman, D. Q. and Priebe, C. E. (2001). Computing scan statistic p values using importance
  sampling, with applications to genetics and medical image analysis. \emph{Journal of Computational
  and Graphical Statistics} 10, 296--328.
}
\seealso{\code{\link{scan_test}} for observed data, and \code{\link{scan_distribution}} for a
  table and a plot.}
\examples{
set.seed(1)

# An event has a chance of 0.02 each day. Will some week of the year have four or more?
pscan(4 - 1, "bernoulli:0.02", region = 365, window = 7, lower.tail = FALSE)

dscan(1:3, "bernoulli:0.02", region = 365, window = 7)

# The critical value at the level 0.05, for a disc on a grid
qscan(0.05, "poisson:0.25", c(60, 80), "circle:2", lower.tail = FALSE)

# S without a cluster, and with one
rscan(5, "poisson:0.25", c(60, 80), c(4, 4))
rscan(5, "poisson:0.25", c(60, 80), c(4, 4), cluster = c(4, 4), cluster_model = "poisson:2")

# Three failures in a row, among parts that are less and less reliable
pscan(3 - 1, "bernoulli", window = 3, baseline = 0.005 * 1:40, lower.tail = FALSE)

# Dependent cells on a torus
pscan(30, "bernoulli:0.1", c(20, 20), c(3, 3), filter = "minesweeper", boundary = "torus")

# The longest run of heads in 200 tosses, and the wait for 4 events within 15 days
qscan(0.5, "bernoulli:0.5", 200, statistic = "longest-success")
pscan(c(100, 1000), "bernoulli:0.05", window = 15, statistic = "waiting-time:4")

# 8 or more of 19 cases in 5 years fall within some year
pscan(8 - 1, "uniform-points:19", region = 5, window = 1, lower.tail = FALSE)

# Your own score: the largest step between neighbours
step <- function(fields) abs(fields[, -1] - fields[, -ncol(fields)])
pscan(4, "normal:0,1", 100, 2, lower.tail = FALSE, score = step, rel_error = 0.05)
}
\keyword{distribution}
