# Which cells a cluster holds, and the edges round them.

# The indices of a cluster's cells, one in each row, wrapped into an array of the given shape.
cluster_cells <- function(rank, test, shape) {
  name <- test$clusters$window[rank]
  origin <- test$clusters$origin[rank, ]
  masks <- if (endsWith(name, " weights")) {
    extent <- test$clusters$extent[rank, ]
    windows <- if (is.list(test$window)) test$window else list(test$window)
    windows <- lapply(windows, as_scanned, origin)
    Filter(function(mask) identical(as.double(dim(mask)), extent), windows)
  } else {
    list(as_scanned(window_weights(name), origin))
  }
  places <- lapply(masks, function(mask) {
    offsets <- which(as.array(mask) != 0, arr.ind = TRUE) - 1
    wrapped(sweep(offsets, 2, origin - 1, "+"), shape, test$boundary) + 1
  })
  if (length(places) == 1 || test$points) {
    return(places[[1]])
  }
  # Masks of one size share a name, so their sums tell them apart.
  sums <- vapply(places, function(place) sum(test$data[place], na.rm = TRUE), 0)
  places[[which.min(abs(sums - test$clusters$sum[rank]))]]
}

# The engine scans a single row or column as a series, and then gives a cluster one axis.
as_scanned <- function(mask, origin) {
  if (length(origin) == 1 && !is.character(mask)) array(mask) else mask
}

# The first and last of each run of consecutive indices.
runs_of <- function(indices) {
  indices <- sort(indices)
  breaks <- diff(indices) > 1
  list(first = indices[c(TRUE, breaks)], last = indices[c(breaks, TRUE)])
}

# Takes and returns indices from 0.
wrapped <- function(places, shape, boundary) {
  if (boundary == "open") {
    return(places)
  }
  if (boundary == "helix") {
    places[, 1] <- places[, 1] + places[, 2] %/% shape[2]
  }
  sweep(places, 2, shape, "%%")
}

outline_of_cells <- function(places) {
  origin <- apply(places, 2, min)
  places <- sweep(places, 2, origin - 1)
  mask <- array(FALSE, apply(places, 2, max))
  mask[places] <- TRUE
  outline(mask, unname(origin))
}

# The edges between a mask's cells and the others, as arguments of segments().
outline <- function(mask, origin) {
  across <- which(rbind(mask, FALSE) != rbind(FALSE, mask), arr.ind = TRUE)
  down <- which(cbind(mask, FALSE) != cbind(FALSE, mask), arr.ind = TRUE)
  x <- unname(c(across[, 2], down[, 2])) + origin[2] - 1.5
  y <- unname(c(across[, 1], down[, 1])) + origin[1] - 1.5
  is_across <- seq_along(x) <= nrow(across)
  list(x0 = x, y0 = y, x1 = x + is_across, y1 = y + !is_across)
}
