\name{sample_field}
\alias{sample_field}
\title{Draw a Field or a Point Pattern}
\description{
  Draws the data that a model describes, with or without a cluster at a uniformly random place.
}
\usage{
sample_field(model, region = NULL, ..., cluster = NULL,
             cluster_model = NULL)
}
\arguments{
  \item{model, region, cluster, cluster_model}{as in \code{\link{rscan}}.}
  \item{\dots}{options such as \code{baseline}, \code{total}, \code{filter} and \code{seed}; see
    \link{scanstat-package}.}
}
\value{
  A vector, matrix or array of cells, or for a point model a matrix with an event in each row
  and any times in days since 1970.
  With a cluster, the attribute \code{cluster_origin} is the low corner of its bounding box: a cell
  counted from 1, or coordinates.
}
\examples{
set.seed(1)
sample_field("bernoulli:0.1", c(5, 8), filter = "minesweeper")

places <- sample_field("uniform-points:100", c(1, 1),
                       cluster = c(0.1, 0.1), cluster_model = "uniform-points:12")
plot(scan_test(places, c(0.1, 0.1), points = TRUE, region = c(1, 1), rel_error = 0.1))
}
\keyword{datagen}
