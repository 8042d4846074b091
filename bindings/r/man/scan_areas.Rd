\name{scan_areas}
\alias{scan_areas}
\alias{critical_areas}
\alias{power_areas}
\alias{plot.scan_areas}
\title{Scan Test over Areas with Populations}
\description{
  \code{scan_areas} finds the zones and periods with most cases beyond those expected, among places
  such as counties or postcodes, and the chance that the null would give one as unusual anywhere.
  \code{critical_areas} gives the log likelihood ratios above which it rejects, and
  \code{power_areas} the chance that it does when some locations have a higher risk.
}
\usage{
scan_areas(data, ...)

critical_areas(data, sig.level = NULL, ...)

power_areas(data, cluster_locations, cluster_model, sig.level = NULL, ...,
            cluster_period = NULL, cl = NULL)

\method{plot}{scan_areas}(x, which = NULL, rank = 1, col = NULL, border = "#D7191C", ...)
}
\arguments{
  \item{data}{a data frame or \pkg{sf} object, with a row for each location, for each location and
    time, or for each case.}
  \item{\dots, cl}{the options below, and those of the computation in \link{scanstat-package}, such
    as \code{seed}; for \code{plot}, arguments of \code{\link{plot.default}}.}
  \item{sig.level}{levels of the test, or for the power one; by default 0.05.}
  \item{cluster_locations, cluster_period}{the ids of the locations with a higher risk (\code{NULL}
    for a scan in time alone), and its first and last time.}
  \item{cluster_model}{their risks relative to the rest, such as \code{"risk:2"}.}
  \item{x}{a result of \code{scan_areas}.}
  \item{which}{\code{"map"}, the default where there are coordinates, or \code{"timeline"}.}
  \item{rank}{the cluster whose timeline is drawn.}
  \item{col, border}{the colours of the shading from low to high, or of the bars; and that of the
    clusters.}
}
\details{
  These options name columns, in quotes. One name serves every table, and \code{NA} is refused.
  \describe{
    \item{\code{id}}{the location. Without it, each row is one, named by its number.}
    \item{\code{coords}}{1 to 3 coordinates, in \code{locations} or else in \code{data}. An
      \pkg{sf} object has the centroids of its shapes by default.}
    \item{\code{time}}{dates or whole numbers. A time of day counts on its date in its own zone.}
    \item{\code{value}}{counts, or measurements for the model \code{"normal"}. Without it each row
      is one case.}
    \item{\code{population}, \code{controls} or \code{expected}}{the people at risk, those who are
      not cases, or the expected cases: in \code{census}, or else \code{data}, or else
      \code{locations}.}
    \item{\code{covariates}}{categories to adjust for, in \code{data} and \code{census}.}
  }
  These are further tables.
  \describe{
    \item{\code{locations}}{each location once.}
    \item{\code{census}}{who is at risk, by id and perhaps by time and covariates.}
    \item{\code{centres}}{points round which zones grow; by default the locations.}
    \item{\code{zones} or \code{neighbours}}{in place of circles, a list of vectors of ids: each a
      zone to try, or a location and its neighbours, nearest first.}
  }
  These set the search.
  \describe{
    \item{\code{model}}{\code{"poisson"}, \code{"bernoulli"}, \code{"permutation"} or
      \code{"normal"}. By default it follows the columns.}
    \item{\code{alternative}}{\code{"greater"} (the default), \code{"less"} or \code{"two-sided"}.}
    \item{\code{lonlat}}{whether the coordinates are longitude and latitude. By default the system
      of an \pkg{sf} object says, and others are planar.}
    \item{\code{scan}}{\code{"space"}, \code{"time"} or \code{"space-time"}; by default all that the
      data have.}
    \item{\code{max_share}, \code{max_radius}, \code{max_locations}}{limits on a zone: its share of
      those at risk (by default 0.5), a length such as \code{"3km"}, and its number of locations.}
    \item{\code{ellipses}, \code{penalty}}{whether to try ellipses too, and the exponent of the penalty
      on long ones (by default 0.5).}
    \item{\code{period}, \code{interval}}{the first and last time of the study, and the unit in
      which time is counted, such as \code{"1w"}; by default those of the data.}
    \item{\code{min_duration}, \code{max_duration}}{limits on a cluster: a length, a
      \code{difftime}, or a share of the period such as \code{"50\%"}, the default longest.}
    \item{\code{prospective}}{whether to seek only clusters that last until the end of the period.}
    \item{\code{weekdays}}{whether to adjust for the day of the week.}
    \item{\code{min_cases}}{the fewest cases in a high cluster; by default 2.}
    \item{\code{max_clusters}}{the most clusters to report, whatever their p-values; by default 10.}
  }
  The map shades locations by their cases over those expected: by their cases for
  \code{"permutation"}, and their mean for \code{"normal"}. It outlines the best cluster, and with
  dashes any others up to \eqn{p = 0.05}.
}
\value{
  \code{scan_areas} gives a list of the classes \code{"scan_areas"} and \code{"htest"}, with the
  elements of \code{\link{scan_test}} and these two data frames:
  \item{clusters}{best first: \code{locations} (a list of ids as text, from the centre outwards),
    \code{centre}, \code{position}, \code{radius} (in kilometres with \code{lonlat}), an ellipse's
    \code{axis_ratio} and \code{angle}, \code{start}, \code{end}, \code{window}, \code{sum},
    \code{expected}, \code{population}, \code{relative_risk}, \code{statistic} (with any penalty),
    \code{log_likelihood_ratio}, \code{p.value}, \code{error}, \code{recurrence_days} (an interval's
    length over the p-value, if prospective) and \code{timeline} (for the ten best, a data frame of
    what its locations hold in each interval). What does not apply is \code{NA}.}
  \item{locations}{\code{id}, \code{position}, \code{sum}, \code{expected} and \code{population}
    over the whole period.}
  \code{critical_areas} gives a data frame of \code{sig.level}, \code{critical}, the test's true
  \code{size} and its \code{error}. \code{power_areas} gives what \code{\link{power_scan_test}} does.
}
\references{
  The manual's page "Areas in space and time" has the formulas, and these numbers.

  [26] Kulldorff, M. (1997). A spatial scan statistic. \emph{Communications in Statistics: Theory
  and Methods} 26, 1481--1496.

  [27] Kulldorff, M. (2001). Prospective time periodic geographical disease surveillance using a
  scan statistic. \emph{Journal of the Royal Statistical Society A} 164, 61--72.

  [28] Kulldorff, M., Heffernan, R., Hartman, J., \enc{Assunção}{Assuncao}, R. and Mostashari, F.
  (2005). A space-time permutation scan statistic for disease outbreak detection. \emph{PLoS
  Medicine} 2, e59.
}
\examples{
set.seed(1)
towns <- data.frame(x = runif(40), y = runif(40), people = runif(40, 500, 5000))
risk <- ifelse(towns$x < 0.3 & towns$y < 0.5, 3, 1)
towns$cases <- rpois(40, risk * towns$people / 500)
result <- scan_areas(towns, coords = c("x", "y"), value = "cases", population = "people")
result
plot(result)

power_areas(towns, result$clusters$locations[[1]], c("risk:1.5", "risk:2"),
            coords = c("x", "y"), value = "cases", population = "people")
}
\keyword{htest}
