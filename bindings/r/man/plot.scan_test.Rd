\name{plot.scan_test}
\alias{plot.scan_test}
\title{Plot the Data of a Scan Test with its Clusters}
\description{
  Draws a series as spikes and a matrix as an image, with row 1 at the top, and outlines the
  clusters, all but the best with dashes. Missing cells are grey. Of an array it draws the mean of the
  layers \code{x[, , k]} in which the best cluster has cells.

  Events on a line are drawn as their running count, and others by their first two coordinates.
  A cluster that runs past ends that join is drawn in parts.
}
\usage{
\method{plot}{scan_test}(x, col = NULL, border = "#D7191C", ...)
}
\arguments{
  \item{x}{a result of \code{\link{scan_test}}.}
  \item{col}{the colour of the spikes or events, or the colours of the image from low to high.}
  \item{border}{the colour of the outline.}
  \item{\dots}{passed to \code{\link{plot.default}} or \code{\link{image}}, such as \code{main}.}
}
\value{
  \code{x}, invisibly. The plot's coordinates are the column and the row, or those of the events.
}
\examples{
set.seed(1)
counts <- matrix(rpois(30 * 40, 1), 30, 40)
counts[8:12, 25:29] <- rpois(25, 3)
plot(scan_test(counts, window = "circle:2"))
}
\keyword{hplot}
