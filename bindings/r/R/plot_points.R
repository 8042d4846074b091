# The events of a test, with its clusters outlined.

# Events on a line are drawn as their running count, and those on three axes by the first two.
plot_points <- function(test, col, border, labels, ...) {
  events <- test$data
  axes <- seq_len(min(2, length(events)))
  places <- event_keys(events)$points
  sides <- test$axes
  region <- rbind(sides$low, sides$high)
  for (axis in which(sides$wraps)) {
    places[, axis] <- region[1, axis] + (places[, axis] - region[1, axis]) %% diff(region[, axis])
  }
  outlines <- if (is.null(test$cell_size)) {
    lapply(lapply(seq_len(nrow(test$clusters)), window_edges, test$clusters), cut_at_seams, sides)
  } else {
    counted_edges(test)
  }

  # plot.default labels an axis by the class of its values, and takes limits in their units.
  shown <- function(values, axis) {
    if (is_time(events[[axis]])) as_times(values, events[[axis]]) else values
  }
  user <- function(values, axis) as.double(shown(values, axis))
  limits <- lapply(axes, function(axis) {
    ends <- unlist(lapply(outlines, `[`, paste0(c("x", "y")[axis], 0:1)))
    user(range(places[, axis], region[, axis], ends, na.rm = TRUE), axis)
  })
  style <- c(labels, list(
    col = if (is.null(col)) "grey30" else col, pch = 20, xlab = names(events)[1],
    xlim = limits[[1]]
  ))
  if (length(axes) == 1) {
    draw(graphics::plot.default, c(style, list(
      x = shown(sort(places), 1), y = seq_along(places), ylab = "events so far", las = 1
    )), ...)
  } else {
    draw(graphics::plot.default, c(style, list(
      x = places[, 1], y = shown(places[, 2], 2), ylab = names(events)[2], ylim = limits[[2]],
      asp = if (is_time(events[[2]])) NA else 1
    )), ...)
  }
  frame <- graphics::par("usr")
  for (rank in seq_along(outlines)) {
    edges <- outlines[[rank]]
    if (length(axes) == 1) {
      graphics::rect(
        user(edges$x0, 1), frame[3], user(edges$x1, 1), frame[4],
        border = border, lty = line_type(rank)
      )
    } else {
      # A window's segments join into one line, so that dashes run on round a disc.
      is_path <- is.null(test$cell_size)
      along <- function(from, to) {
        if (!is_path) {
          return(rbind(from, to, NA))
        }
        if (is.matrix(to)) rbind(from[1, ], to, NA) else c(from[1], to)
      }
      graphics::lines(
        c(along(edges$x0, edges$x1)), user(c(along(edges$y0, edges$y1)), 2),
        col = border, lwd = 2, lty = line_type(rank)
      )
    }
  }
}

# A window's outline as the ends of segments. On a line, it is the one interval from x0 to x1.
window_edges <- function(rank, clusters) {
  low <- clusters$origin[rank, ]
  extent <- clusters$extent[rank, ]
  if (length(low) == 1) {
    return(list(x0 = low, x1 = low + extent))
  }
  is_disc <- grepl("circle:", clusters$window[rank])
  turns <- seq(0, 2, length.out = 73)
  x <- low[1] + extent[1] * if (is_disc) (1 + cospi(turns)) / 2 else c(0, 1, 1, 0, 0)
  y <- low[2] + extent[2] * if (is_disc) (1 + sinpi(turns)) / 2 else c(0, 0, 1, 1, 0)
  list(x0 = x[-length(x)], y0 = y[-length(y)], x1 = x[-1], y1 = y[-1])
}

# Where a window runs past a seam, its edges become matrices, with a column for each part.
cut_at_seams <- function(edges, sides) {
  for (axis in intersect(which(sides$wraps), 1:2)) {
    own <- paste0(c("x", "y")[axis], 0:1)
    low <- sides$low[axis]
    high <- sides$high[axis]
    if (max(edges[[own[2]]]) > high) {
      edges <- Map(function(ends, is_own) {
        if (is_own) cbind(pmin(ends, high), pmax(ends - (high - low), low)) else cbind(ends, ends)
      }, edges, names(edges) %in% own)
    }
  }
  edges
}

# As window_edges, for each cluster of the cells into which events were counted.
counted_edges <- function(test) {
  corner <- test$axes$low
  cell <- test$axes$cell_size
  shape <- test$axes$cells
  is_series <- ncol(test$clusters$origin) == 1
  lapply(seq_len(nrow(test$clusters)), function(rank) {
    cells <- cluster_cells(rank, test, if (is_series) prod(shape) else shape)
    if (length(shape) == 1) {
      runs <- runs_of(cells)
      return(list(x0 = corner + (runs$first - 1) * cell, x1 = corner + runs$last * cell))
    }
    cell_edges(if (is_series) arrayInd(c(cells), shape) else cells, corner, cell)
  })
}

# The first axis of the cells runs across the plot, where that of a matrix runs down.
cell_edges <- function(cells, corner, cell) {
  edges <- outline_of_cells(cells[, 2:1, drop = FALSE])
  Map(function(index, axis) corner[axis] + (index - 0.5) * cell[axis], edges, c(1, 2, 1, 2))
}
