\name{scan_moments}
\alias{scan_moments}
\title{The Mean, Variance and Median of the Scan Statistic}
\description{
  These summaries of \eqn{S}, each with its error. The mean of the statistic
  \code{"waiting-time:K"} is a control chart's average run length.
}
\usage{
scan_moments(model, region = NULL, window = NULL, ...)
}
\arguments{
  \item{model, region, window}{as in \code{\link{pscan}}.}
  \item{\dots}{options, as in \link{scanstat-package}.}
}
\details{
  They are sums of tail chances. Where those are simulated, the mean and the median are found to a
  few times \code{rel_error} standard deviations.
}
\value{
  A data frame of one row, with the attribute \code{seed} and the columns
  \item{mean, variance, median}{which may be \code{Inf}. The median is the least \eqn{t} with
    \eqn{P(S \le t) \ge 1/2}.}
  \item{mean_error, variance_error, median_error}{each truth is within this of its value; \code{NA}
    for a method with no bound.}
}
\examples{
scan_moments("bernoulli:0.02", 365, 7)

# The days until a week first has 7 wet ones, when rain tends to follow rain.
scan_moments("markov:0.3,0.6", window = 7, statistic = "waiting-time:7")
}
\keyword{distribution}
