# The data of a test, with its clusters outlined.

plot.scan_test <- function(x, col = NULL, border = "#D7191C", ...) {
  best <- x$clusters[1, ]
  found <- if (isTRUE(is.na(x[["window"]]))) {
    paste("run of", best$statistic)
  } else {
    sprintf("%.6g observed, %.3g expected", best$sum, best$expected)
  }
  labels <- list(main = sprintf("%s: %s, p = %.2g", toString(x$data.name, 20), found, x$p.value))
  test <- plotted_parts(x)
  plotter <- if (test$points) {
    plot_points
  } else if (ncol(x$clusters$origin) == 1) {
    plot_series
  } else {
    plot_cells
  }
  plotter(test, col, border, labels, ...)
  invisible(x)
}

plotted_parts <- function(result) {
  c(
    attr(result, "scanned"), result[c("clusters", "boundary")], list(axes = result[["axes"]])
  )
}

# Calls a plotting function with the user's arguments, and defaults for the others.
draw <- function(plotter, defaults, ...) {
  given <- list(...)
  do.call(plotter, c(defaults[setdiff(names(defaults), names(given))], given))
}

# The best cluster is drawn solid, and the others dashed.
line_type <- function(rank) {
  ifelse(rank == 1, "solid", "22")
}

draw_edges <- function(edges, border, rank) {
  # A pale line beneath keeps the outline visible on dark cells.
  do.call(graphics::segments, c(edges, col = "white", lwd = 4, xpd = TRUE))
  do.call(graphics::segments, c(edges, col = border, lwd = 2, lty = line_type(rank), xpd = TRUE))
}

plot_series <- function(test, col, border, labels, ...) {
  values <- as.double(test$data)
  draw(graphics::plot.default, c(labels, list(
    x = seq_along(values), y = values, type = "h", ylim = range(0, values, na.rm = TRUE),
    col = if (is.null(col)) "grey30" else col, xlab = "index", ylab = "value", las = 1
  )), ...)
  limits <- graphics::par("usr")
  for (rank in which(test$clusters$extent > 0)) { # a run may have no cells
    runs <- runs_of(cluster_cells(rank, test, length(values)))
    graphics::rect(
      runs$first - 0.5, limits[3], runs$last + 0.5, limits[4],
      border = border, lty = line_type(rank)
    )
  }
}

plot_cells <- function(test, col, border, labels, ...) {
  cells <- array(test$data, dim(test$data))
  places <- lapply(seq_len(nrow(test$clusters)), cluster_cells, test = test, shape = dim(cells))
  if (length(dim(cells)) == 3) {
    layers <- unique(places[[1]][, 3])
    labels$sub <- sprintf("mean of %d layers from %d", length(layers), layers[1])
    cells <- mean_of_layers(cells, layers)
    places <- lapply(places, function(place) place[place[, 3] %in% layers, 1:2, drop = FALSE])
  }
  plot_grid(cells, col, labels, ...)
  for (rank in rev(which(lengths(places) > 0))) {
    draw_edges(outline_of_cells(places[[rank]]), border, rank)
  }
}

mean_of_layers <- function(cells, layers) {
  rowMeans(cells[, , layers, drop = FALSE], na.rm = TRUE, dims = 2)
}

# Row 1 is at the top, as when a matrix is printed.
plot_grid <- function(cells, col, labels, ...) {
  values <- cells[!is.na(cells)]
  breaks <- pretty(range(values), 8)
  keys <- range_keys(breaks)
  if (length(breaks) == 1 || all(values == round(values)) && diff(range(values)) <= 10) {
    keys <- seq(min(values), max(values))
    breaks <- c(keys - 0.5, max(keys) + 0.5)
  }
  colours <- shading(col, length(keys))
  if (anyNA(cells)) {
    cells[is.na(cells)] <- breaks[1] - diff(range(breaks)) / 2
    breaks <- c(breaks[1] - diff(range(breaks)), breaks)
    cells[cells == breaks[2]] <- mean(breaks[2:3]) # it is no longer the lowest, closed end
    keys <- c("NA", keys)
    colours <- c("grey70", colours)
  }

  # The key stands inside the plot's limits, so par() is left alone and the user can draw on.
  columns <- ncol(cells)
  draw(graphics::image.default, c(labels, list(
    x = 0:columns + 0.5, y = 0:nrow(cells) + 0.5, z = t(cells) + 0,
    xlim = c(0.5, 0.5 + 1.3 * columns), ylim = c(nrow(cells) + 0.5, 0.5),
    col = colours, breaks = breaks, xlab = "column", ylab = "row", axes = FALSE,
    useRaster = identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  )), ...)
  graphics::rect(0.5, 0.5, columns + 0.5, nrow(cells) + 0.5, xpd = TRUE)
  graphics::axis(1, index_ticks(columns), lwd = 0, lwd.ticks = 1, pos = nrow(cells) + 0.5)
  graphics::axis(2, index_ticks(nrow(cells)), lwd = 0, lwd.ticks = 1, pos = 0.5, las = 1)
  graphics::legend(
    0.5 + 1.02 * columns, 0.5, rev(keys),
    fill = rev(colours), bty = "n", cex = 0.8, xpd = TRUE
  )
}

range_keys <- function(breaks) {
  paste(format(breaks[-length(breaks)]), "to", format(breaks[-1]))
}

shading <- function(col, count) {
  palette <- if (is.null(col)) c("#F7FBFF", "#6BAED6", "#08306B") else col
  grDevices::colorRampPalette(palette)(count)
}

index_ticks <- function(size) {
  ticks <- pretty(c(1, size))
  unique(c(1, ticks[ticks >= 1 & ticks <= size & ticks == round(ticks)]))
}
