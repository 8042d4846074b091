# Probabilities as curves, with their errors.

curve_colour <- "#08519C"

plot.scan_distribution <- function(x, log = "y", ...) {
  is_log <- grepl("y", log, fixed = TRUE)
  rows <- x[order(x$t), ]
  rows <- rows[rows$sf > 0 | !is_log, ]
  if (nrow(rows) == 0) {
    stop_input("x: every tail is 0, which needs log = \"\"")
  }
  # A band that reaches 0 runs off the bottom of a logarithmic axis.
  lower <- if (is_log) pmax(rows$lower, min(rows$sf) / 1e3) else rows$lower
  band <- function() {
    graphics::polygon(
      c(rows$t, rev(rows$t)), c(lower, rev(rows$upper)),
      col = "#C6DBEF", border = "#C6DBEF"
    )
  }
  draw(graphics::plot.default, list(
    x = rows$t, y = rows$sf, type = "o", pch = 20, col = curve_colour, log = log,
    ylim = range(rows$sf, rows$upper, rows$lower[rows$lower > 0 | !is_log]),
    xlab = "t", ylab = "P(S > t)", panel.first = as.call(list(band))
  ), ...)
  invisible(x)
}

plot.power_scan_test <- function(x, ...) {
  parameter <- varying_parameter(x$cluster_model)
  is_curve <- !is.null(parameter)
  at <- if (is_curve) parameter$values else seq_along(x$power)
  draw(graphics::plot.default, list(
    x = sort(at), y = x$power[order(at)], type = if (is_curve) "o" else "p", pch = 20,
    col = curve_colour, xlim = range(at) + if (is_curve) 0 else c(-0.5, 0.5), ylim = c(0, 1),
    xlab = paste(c("cluster model", parameter$label), collapse = " "), ylab = "power",
    xaxt = if (is_curve) "s" else "n", las = 1,
    main = sprintf("Window %s, cluster %s", toString(x$window, 24), toString(x$cluster, 24)),
    sub = sprintf("dashed: the test's size, %s", format(x$size, digits = 2))
  ), ...)
  if (!is_curve) {
    graphics::axis(1, at, x$cluster_model)
  }
  # The second pair serves a result that was saved without its band.
  band <- c(attr(x, "band"), list(lower = x$power - x$error, upper = x$power + x$error))
  graphics::segments(at, band$lower, at, band$upper, col = curve_colour)
  graphics::abline(h = x$size, lty = "dashed", col = "grey50")
  invisible(x)
}

# The one number in which the models differ, or NULL if they differ in more.
varying_parameter <- function(models) {
  parts <- strsplit(models, "[:,]")
  if (length(unique(lengths(parts))) > 1) {
    return(NULL)
  }
  parts <- do.call(rbind, parts)
  varying <- which(apply(parts, 2, function(part) any(part != part[1])))
  if (length(varying) != 1 || varying == 1) {
    return(NULL)
  }
  label <- replace(parts[1, ], varying, "x")
  list(
    values = as.double(parts[, varying]),
    label = paste0(label[1], ":", paste(label[-1], collapse = ","))
  )
}
