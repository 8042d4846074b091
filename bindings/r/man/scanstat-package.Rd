\name{scanstat-package}
\alias{scanstat-package}
\alias{scanstat}
\docType{package}
\title{Scan Statistics with Error Bounds}
\description{
  A window slides over a series, a grid or a pattern of points, and \eqn{S} is the largest sum
  under it. \code{\link{scan_test}} asks whether the largest sum in your data could be chance,
  and \code{\link{pscan}} and its family give the distribution of \eqn{S}.
  This page has the arguments that they share.
}
\section{Models}{
  A \code{model} is one string that gives the law of a cell.
  \tabular{ll}{
    \code{"bernoulli:P"} \tab \cr
    \code{"binomial:N,P"} \tab \cr
    \code{"poisson:MEAN"} \tab \cr
    \code{"normal:MEAN,SD"} \tab \cr
    \code{"negbin:MEAN,SIZE"} \tab as \code{mu} and \code{size} in \code{\link{dnbinom}} \cr
    \code{"geometric:P"} \tab on 0, 1, \ldots \cr
    \code{"discrete-uniform:S"} \tab on 1, \ldots, S \cr
    \code{"uniform"} \tab on 0 to 1 \cr
    \code{"pmf:P0,P1,..."} \tab on 0, 1, \ldots \cr
    \code{"markov:A,B"} \tab a series of 0s and 1s: a 1 follows a 0 with chance A, and a 1 with chance B
  }
}
\section{Points}{
  The models \code{"poisson-process:RATE"}, \code{"uniform-points:N"} and
  \code{"binomial-process:RATE,P"} scatter events, and the window slides continuously. It is a box
  of real lengths or \code{"circle:R"}, and holds the events on its edge. The \code{region} is lengths
  that start at 0, as in \code{c(18.93, 18.93)}; or ranges, as in \code{list(c(0, 1), c(-1, 0))} or
  \code{"0:1x-1:0"}. A range may be two \code{Date} or \code{POSIXct} times. Time, and so a rate, is measured
  in days, and a length of it may be a \code{difftime} or a string such as \code{"30d"}.
}
\section{Windows}{
  A \code{window} has as many axes as the region, in the order of \code{\link{dim}}.
  \describe{
    \item{A numeric vector}{holds the sizes of a box: \code{c(11, 12)} is 11 rows of 12 columns.}
    \item{A matrix or array}{is a mask or real weights, laid on the cells as it prints and never
      flipped. For a series, use a logical vector or \code{array(c(1, 2, 1))}.}
    \item{A string}{names a shape: \code{"11x12"}, \code{"circle:R"},
      \code{"annulus:OUTER,INNER"}, \code{"ellipse:ROW_RADIUS,COL_RADIUS"} or
      \code{"polygon:R,C/R,C/R,C..."}. It may be a range of sizes: \code{"2:30"}, \code{"2:6x2:6"} or
      \code{"circle:1:8"}. Without quotes, \code{2:3} is a box of 2 rows and 3 columns.}
  }
}
\section{Fields and statistics}{
  These go in \code{...}.
  \describe{
    \item{\code{baseline}}{each cell's mean, for the model \code{"poisson"}, \code{"bernoulli"} or
      \code{"normal:0,SD"}, and \code{NA} where the cell is missing. It gives the region.}
    \item{\code{total}, \code{conditional}}{the sum of all the cells, to condition on. It implies
      \code{conditional = TRUE}. A test takes the total of its data.}
    \item{\code{alternative}}{\code{"greater"} (the default), \code{"less"} or \code{"two-sided"}.
      With \code{"less"}, a scan by sums has the smallest as its \eqn{S}, so that p-values are lower tails.}
    \item{\code{filter}}{makes each cell a weighted sum of independent ones, which follow
      \code{model}: \code{"minesweeper"} (its neighbours), \code{"ma:A1,A2,..."} (along the last
      axis), or a vector, matrix or array of weights. \code{region} stays the size that is scanned.}
    \item{\code{correlation}}{makes normal cells correlated, and keeps their mean and SD:
      \code{"ar:PHI"} (\code{PHI^d} at the distance \code{d}) or \code{"gaussian:FWHM"} (smoothed
      noise), with one value or one for each axis. A test fits \code{"ar"} or \code{"gaussian"} alone.}
    \item{\code{boundary}}{\code{"open"} (the default), \code{"cylinder"} (the last axis wraps),
      \code{"helix"} (each row runs on into the next) or \code{"torus"}.}
    \item{\code{statistic}}{\code{"sum"} (the default for one window); \code{"likelihood-ratio"}; on a
      series with no window, \code{"longest-success"}, \code{"longest-equal"},
      \code{"longest-increasing"} or
      \code{"longest-nondecreasing"}; with no region, \code{"waiting-time:K"}, the cells until some
      window holds K; with no window, \code{"smallest-window:K"}, the shortest that holds K.}
  }
}
\section{Your own score or transform}{
  \code{\link{pscan}}, \code{\link{dscan}} and \code{\link{scan_distribution}} take these in
  \code{...}, at given thresholds. Each function is called with an array of many fields, indexed
  as \code{fields[k, row, column]}, or \code{fields[k, i]} for series, and returns an array indexed
  likewise. The fields may be smaller than the region, so take their sizes from \code{dim}.
  \describe{
    \item{\code{transform}, \code{block}}{a function that gives a new cell for each position of a
      block of independent cells, and the sizes of that block.}
    \item{\code{score}}{a function that gives a score for each position of \code{window}, a box, in
      place of its sum. With a transform, it is given the transformed fields.}
  }
  A number may depend only on its own block or window, and in the same way everywhere. The methods
  are \code{"haiman"} and \code{"montecarlo"}, and the cost grows as 1 over the tail. The default
  budget does not count your function's time, so give \code{iterations} for a tail that may be tiny
  or 0. These cannot be used with \code{cl}, \code{checkpoint} or \code{time_limit},
  or in a forked worker.
}
\section{Options}{
  These go in \code{...}, by their full names. One that a function has no use for is an error.
  \describe{
    \item{\code{seed}}{a whole number below \eqn{2^{53}}{2^53}, which gives the same numbers as in
      C, Python and the command. By default it is drawn from R's generator, so
      \code{\link{set.seed}} governs.}
    \item{\code{method}}{\code{"auto"} (the default), \code{"exact"}, \code{"haiman"},
      \code{"importance"}, \code{"local"}, \code{"montecarlo"}, \code{"bounds"}, or \code{"product"} and
      \code{"limit"}, whose error is \code{NA}. A formula may be named, as in \code{"product:naus"}.}
    \item{\code{rel_error}}{stop once the error is this fraction of the upper tail; by default
      0.01. A run that cannot get there in about a minute's work ends with a warning.}
    \item{\code{iterations}}{a fixed number of replicates instead.}
    \item{\code{time_limit}}{seconds, in place of the default budget of work.}
    \item{\code{confidence}}{the level of the simulated part of the error; by default 0.95.}
    \item{\code{threads}}{the most cores to use; by default all.}
    \item{\code{backend}}{\code{"auto"}, or one that \code{\link{scanstat_info}} lists.}
    \item{\code{progress}}{whether work that lasts over a second shows its progress; by default
      \code{interactive()}.}
  }
}
\section{Long runs}{
  Probabilities, quantiles, tests and powers take these. Either gives the numbers of one
  uninterrupted run. The default budget of work still applies; for more, give \code{iterations} or
  \code{time_limit}.
  \describe{
    \item{\code{checkpoint}}{a file in which the work is saved every few seconds. The same call
      resumes from it, with the file's seed unless one is given, and may ask for a smaller error.}
    \item{\code{cl}}{a cluster from \code{\link[parallel]{makeCluster}}, whose workers have this
      package. Those on one host divide its cores, and \code{threads} is the most for each. With
      \code{checkpoint}, this session saves their work about every 30 seconds. After an interrupt,
      make a new cluster, since the old one still holds replies.}
  }
}
\section{Conditions}{
  Errors have the class \code{scanstat_error}, and those for bad input also
  \code{scanstat_input_error}. The engine's warnings have the class \code{scanstat_warning}.
  An interrupt stops the work and leaves the session usable.
}
\section{Forked workers}{
  The engine is written in Go, which does not survive a fork. A worker of
  \code{\link[parallel]{mclapply}} whose parent has used the package runs each call through the
  \code{scanstat} command that is installed with it, and gets the same numbers. That route shows
  no progress and passes arrays as text. Give workers \code{threads = 1}, or each will use every core.

  Set the environment variable \env{SCANSTAT_SUBPROCESS} to 1 to take that route always, as is
  wise in a session that holds another Go library. It is also taken while \code{\link{Rprof}} runs,
  since Go cannot bear the profiler's signals.
}
\keyword{package}
