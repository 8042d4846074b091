scan_test <- function(x, window = NULL, model = NULL, ..., baseline = NULL, points = NULL,
                      region = NULL, cell_size = NULL) {
  data_name <- deparse1(substitute(x))
  options <- checked_options(list(...), test_options)
  series <- if (is_dated_series(x, points, cell_size)) as_dated_series(x, baseline)
  if (!is.null(series)) {
    x <- series$data
    baseline <- series$baseline
    points <- FALSE
  }
  if (is.null(points)) {
    points <- is_events(x) || !is.null(cell_size)
  }
  check_flag(points)
  region <- as_region(region)
  if (inherits(x, "ppp")) {
    region <- ppp_region(x, region)
  }
  data <- if (points) as_events(x) else as_data(x)
  labels <- if (!is.null(series)) series$labels else if (!points) axis_labels(x, data)
  windows <- window_key(window)
  keys <- c(if (points) event_keys(data) else list(data = data), windows, list(
    command = "test", model = model, region = region, coordinates = coordinate_keys(labels),
    baseline = if (!is.null(baseline)) as_data(baseline, "baseline"),
    cell_size = as_window(cell_size, "cell_size")
  ))
  argument_names <- c(data = "x", points = "x", windows = "window (as several)")
  result <- run_seeded(keys, options, argument_names)
  fields <- list(
    statistic = c(S = result$statistic),
    p.value = result$p_value,
    method = paste(c("Scan test", sprintf("(%s)", result[["statistic_name"]])), collapse = " "),
    data.name = data_name,
    clusters = cluster_table(result$clusters, if (points && is.null(cell_size)) data),
    estimator = result$method,
    warnings = as.character(result$warnings)
  )
  fields$clusters$coordinates <- coordinate_table(result$clusters, labels)
  fields$axes <- axis_table(result[["axes"]])
  structure(
    c(fields, other_fields(result, names(fields))),
    # For plot alone, so its form may change.
    scanned = list(
      data = data, window = windows[[1]], points = points, cell_size = keys[["cell_size"]]
    ),
    class = c("scan_test", "htest")
  )
}

# The rest of the engine's result, under its own names, with what it leaves out as the default.
other_fields <- function(result, taken) {
  defaults <- list(
    missing = 0, conditional = FALSE, boundary = "open",
    window = NA_character_, filter = NA_character_, correlation = NA_character_
  )
  fields <- c(result, defaults[!names(defaults) %in% names(result)])
  fields[!names(fields) %in% c(taken, "command", "p_value", "statistic_name")]
}

window_key <- function(window) {
  is_several <- is.list(window) && !is_table(window) ||
    is.character(window) && length(window) > 1
  if (is_several) {
    list(windows = unname(lapply(window, as_window)))
  } else {
    list(window = as_window(window))
  }
}

axis_table <- function(axes) {
  if (is.null(axes)) {
    return(NULL)
  }
  column_of <- function(key) {
    unlist(lapply(axes, function(axis) if (is.null(axis[[key]])) 0 else axis[[key]]))
  }
  table <- sapply(c("low", "high", "wraps", "cells", "cell_size"), column_of, simplify = FALSE)
  structure(table, row.names = seq_along(axes), class = "data.frame")
}

# Built by hand, since data.frame() alone would take longer than a small test.
# With `events`, origins are coordinates and not cells.
cluster_table <- function(clusters, events) {
  by_axis <- function(field) do.call(rbind, lapply(clusters, `[[`, field))
  table <- list(
    origin = by_axis("origin") + is.null(events),
    extent = by_axis("extent"),
    window = column(clusters, "window", ""),
    sum = column(clusters, "sum"),
    expected = column(clusters, "expected"),
    statistic = column(clusters, "statistic"),
    p.value = column(clusters, "p_value"),
    error = column(clusters, "error"),
    side = vapply(clusters, function(cluster) c(cluster[["side"]], NA_character_)[1], "")
  )
  if (!is.null(events)) {
    table$events <- lapply(clusters, function(cluster) as.integer(cluster[["events"]]) + 1L)
    last <- length(events)
    if (is_time(events[[last]])) {
      table$start <- as_times(table$origin[, last], events[[last]])
      table$end <- as_times(table$origin[, last] + table$extent[, last], events[[last]])
    }
  }
  structure(table, row.names = seq_along(clusters), class = "data.frame")
}

# The method for htest stops at "p-value < 2.2e-16", so the value is given again, with its error.
print.scan_test <- function(x, digits = getOption("digits"), ...) {
  NextMethod()
  brief <- function(number) format(number, digits = max(1, digits - 3))
  cat_p_value(x, digits)
  for (i in seq_len(nrow(x$clusters))) {
    cat(sprintf(
      "%s: sum %s where %s is expected, window %s at [%s]%s\n",
      if (is.na(x$clusters$side[i])) "cluster" else paste(x$clusters$side[i], "cluster"),
      format(x$clusters$sum[i], digits = digits), brief(x$clusters$expected[i]),
      x$clusters$window[i], toString(cluster_ranges(x$clusters[i, ], x[["axes"]], digits)),
      if (i > 1) paste(", p-value", brief(x$clusters$p.value[i])) else ""
    ))
    if (!is.null(x$clusters[["coordinates"]]) && all(x$clusters$extent[i, ] > 0)) {
      cat(sprintf("  that is %s\n", spell_coordinates(x$clusters$coordinates[i, ])))
    }
  }
  if (x$boundary != "open") {
    cat(sprintf("boundary: %s, so indices past the end wrap round\n", x$boundary))
  }
  cat("\n")
  invisible(x)
}

cat_p_value <- function(x, digits) {
  p_value <- format(x$p.value, digits = max(1, digits - 3))
  cat(sprintf(
    "null hypothesis: %s (%s)%s\n", x$null, x$null_source,
    if (x$conditional) ", given the total" else ""
  ))
  accuracy <- if (is.na(x$error)) {
    "with no bound on its error"
  } else {
    sprintf("+/- %s at %s%% confidence", format(x$error, digits = 2), format(100 * x$confidence))
  }
  cat(sprintf("p-value: %s %s, by %s\n", p_value, accuracy, x$estimator))
}

cluster_ranges <- function(cluster, axes, digits) {
  low <- c(cluster$origin)
  high <- low + c(cluster$extent)
  if (is.null(cluster[["events"]])) {
    return(sprintf("%.0f:%.0f", low, high - 1))
  }
  turn <- (axes$high - axes$low) * (axes$wraps & high > axes$high)
  high <- high - turn
  ranges <- paste(signif(low, digits), "to", signif(high, digits))
  if (!is.null(cluster[["start"]])) {
    end <- as_times(high[length(high)], cluster$end)
    ranges[length(ranges)] <- paste(format(cluster$start), "to", format(end))
  }
  ranges
}
