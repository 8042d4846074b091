\name{scan_test}
\alias{scan_test}
\title{Scan Test for a Cluster}
\description{
  Finds the most unusual position of a window in a series, a grid or a pattern of events, and the
  chance that data with no cluster would have one as unusual anywhere.
}
\usage{
scan_test(x, window = NULL, model = NULL, ..., baseline = NULL,
          points = NULL, region = NULL, cell_size = NULL)
}
\arguments{
  \item{x}{cells: a numeric or logical vector, matrix (which may be sparse), table, data frame or
    array of three axes, in which \code{NA} counts as neither cases nor expectation.
    A data frame of dates and then counts is a series, in the order of its dates.
    Or events: a vector, or a matrix or data frame with a column for each axis, of which the last
    may be \code{Date} or \code{POSIXct}; or a \code{ppp} of \pkg{spatstat}, whose marks are ignored.}
  \item{window}{the sizes of a box, an array of weights, or a shape such as \code{"circle:2"};
    see \link{scanstat-package}. On cells, a list of these gives one p-value for them all.
    On events, a length of time is a number of days, a \code{difftime}, or has a unit (\code{s},
    \code{min}, \code{h}, \code{d}, \code{w}, \code{y}), as in \code{"30d"} or \code{"2x2x30d"}.
    Cells take one too, and also \code{"3mo"} or a range such as \code{"3d:14d"}, if they have
    evenly spaced dates: a column, names such as \code{"2024-01-31"}, or a \code{ts}'s months,
    quarters or years. Events also take a list, and ranges such as \code{"circle:1:8"}.
    Runs have no window.}
  \item{model}{the law of a cell under the null hypothesis: in full, as in \code{"poisson:0.25"};
    a family to fit, as in \code{"poisson"}; or \code{"empirical"} for the values in \code{x}.
    By default it is chosen from the data, and for events it is as many uniform points.}
  \item{\dots}{the options below, and others such as \code{boundary}, \code{statistic}, \code{seed}
    and \code{cl}; see \link{scanstat-package}.}
  \item{baseline}{each cell's expected count, matched to \code{x} by position. With
    \code{conditional = TRUE}, any multiple of it; for a binomial model, the cell's population.}
  \item{points}{whether \code{x} holds events. By default it does if it has times (in the last
    column), is a \code{ppp},
    or comes with \code{cell_size}.}
  \item{region}{where events could have been: lengths, a list of lengths and ranges, two times, or a
    rectangular \code{owin}. By default it is the rectangle of a \code{ppp}, or else the events'
    bounding box, with a warning. It must lie inside the window of a \code{ppp}.}
  \item{cell_size}{lengths of cells into which the events are counted, from the region's low corner.
    The window, model, baseline and clusters are then those of that grid.}
}
\details{
  These options go in \code{...}:
  \describe{
    \item{\code{conditional}}{\code{TRUE} conditions on the total; with \code{"empirical"}, it makes
      a permutation test.}
    \item{\code{alternative}}{\code{"greater"} (the default), \code{"less"} for low clusters, or
      \code{"two-sided"} for both. The column \code{side} of the clusters then says which each is.}
    \item{\code{max_clusters}}{the most clusters to report, which do not overlap; by default 1. The
      p-values of all but the first are conservative.}
  }
  With a baseline, missing cells or several windows, sums are not comparable, and by default the statistic is
  the largest log likelihood ratio.
}
\value{
  A list of the classes \code{"scan_test"} and \code{"htest"}, with
  \item{statistic}{\eqn{S}, the largest window sum, log likelihood ratio or run.}
  \item{p.value}{the chance of an \eqn{S} that large or larger.}
  \item{error, confidence}{the true p-value is within \code{error} of \code{p.value}, at this level.
    \code{error} is \code{NA} for a method with no bound.}
  \item{lower, upper}{bounds on the p-value at that level.}
  \item{approximation_error, interpolation_error, simulation_error, e_app, e_sf, e_sapp}{the parts
    of \code{error}, and published bounds, as in \code{\link{scan_distribution}}.}
  \item{total, missing}{the sum of all cells or the number of events, and how many cells are
    \code{NA}.}
  \item{model, region, window, filter, correlation}{the problem as the engine spells it; \code{NA} for what it
    lacks.}
  \item{null, null_source}{the law of a cell, and whether it was \code{"given"}, \code{"fitted"}
    or \code{"chosen"}.}
  \item{clusters}{a data frame, best first, of \code{origin} and \code{extent} (matrices with a
    column for each axis: the first cell of the window's bounding box, counted from 1, and its
    sizes), \code{window}, \code{sum}, \code{expected}, \code{statistic}, \code{p.value} and
    \code{error}. Among ties it has the lowest row, and then the lowest column. For events,
    \code{origin} is coordinates, with time in days since 1970; \code{events} lists the rows of
    \code{x} inside, counted from 1; and with times there are \code{start} and \code{end}.
    For cells with names, dimnames, dates or the times of a \code{ts}, \code{coordinates} is a
    data frame of the first and last cell's, with columns such as \code{date_first} and
    \code{date_last}.}
  \item{axes}{for events, a data frame with a row for each coordinate: the region's \code{low} and
    \code{high} ends, whether it \code{wraps}, and its \code{cells} and \code{cell_size}, or 0.}
  \item{estimator, iterations, converged}{the method that gave the p-value, its replicates, and
    whether it reached \code{rel_error}.}
  \item{seed, backend}{the seed that reproduces the result, and the back end that ran.}
  \item{version, warnings}{the engine's version, and the text of its warnings.}
  \item{boundary, conditional}{how the edges joined, and whether the null held the total fixed.}
  \item{alternative, method, data.name}{as in any \code{"htest"}.}
}
\references{
  The manual's page "Methods" derives the p-value, and has these numbers.

  [8] Naiman, D. Q. and Priebe, C. E. (2001). Computing scan statistic p values using importance
  sampling, with applications to genetics and medical image analysis. \emph{Journal of Computational
  and Graphical Statistics} 10, 296--328.

  [9] Glaz, J., Naus, J. and Wallenstein, S. (2001). \emph{Scan Statistics}. Springer.

  [26] Kulldorff, M. (1997). A spatial scan statistic. \emph{Communications in Statistics: Theory
  and Methods} 26, 1481--1496.
}
\seealso{\code{\link{plot.scan_test}}, \code{\link{pscan}}, \code{\link{window_sums}}.}
\examples{
set.seed(1)
counts <- matrix(rpois(30 * 40, 1), 30, 40)
counts[8:12, 25:29] <- rpois(25, 3)

result <- scan_test(counts, window = c(5, 5), model = "poisson")
result
result$clusters

# Was there a decade with more great discoveries than chance allows?
scan_test(discoveries, window = 10, model = "empirical")

# Populations that differ, a missing cell, and two windows
people <- matrix(runif(30 * 40, 500, 1500), 30, 40)
counts[1, 1] <- NA
scan_test(counts, list(c(3, 3), c(5, 5)), "poisson", baseline = people, conditional = TRUE)

# The longest rising run
scan_test(rnorm(100), statistic = "longest-increasing")

# Events in time, and on a map
cases <- as.Date("2020-01-01") + c(12, 80, 150, 155, 161, 163, 170, 290, 340)
scan_test(cases, "30d", region = as.Date(c("2020-01-01", "2021-01-01")))
places <- cbind(runif(50), runif(50))
scan_test(places, c(0.1, 0.1), points = TRUE, region = c(1, 1))$clusters$events
}
\keyword{htest}
