# Scans over areas with populations, such as counties or postcodes.

scan_areas <- function(data, ...) {
  data_name <- deparse1(substitute(data))
  options <- checked_options(list(...), c(area_options, "max_clusters"))
  areas <- area_request(data, options)
  result <- run_seeded(c(areas$keys, command = "test"), areas$options)
  fields <- list(
    statistic = c(LLR = result$statistic),
    p.value = result$p_value,
    method = "Scan test over areas",
    data.name = data_name,
    clusters = area_cluster_table(result$clusters),
    locations = location_table(result[["locations"]]),
    estimator = result$method,
    warnings = as.character(result$warnings)
  )
  structure(
    c(fields, other_fields(result, names(fields))),
    # For plot alone, so its form may change.
    scanned = areas[c("lonlat", "rings")],
    class = c("scan_areas", "htest")
  )
}

critical_areas <- function(data, sig.level = NULL, ...) {
  areas <- area_request(data, checked_options(list(...), area_options))
  keys <- c(areas$keys, list(command = "critical", alpha = sig.level))
  result <- run_seeded(keys, areas$options, c(alpha = "sig.level"))
  table <- data.frame(
    sig.level = column(result$rows, "alpha"), critical = column(result$rows, "critical"),
    size = column(result$rows, "size"), error = column(result$rows, "error")
  )
  structure(table, seed = result$seed)
}

# `cl` is named here, or R would take it for the start of another argument.
power_areas <- function(data, cluster_locations, cluster_model, sig.level = NULL, ...,
                        cluster_period = NULL, cl = NULL) {
  areas <- area_request(data, checked_options(list(..., cl = cl), area_options))
  keys <- c(areas$keys, list(
    command = "power", alpha = sig.level, cluster_models = as_cluster_models(cluster_model),
    cluster_locations = if (!is.null(cluster_locations)) {
      id_list(cluster_locations, "cluster_locations")
    },
    cluster_period = as_period(cluster_period, "cluster_period")
  ))
  run_power(keys, areas$options)
}

# Parts the options that say where the tables are from those that the engine takes.
area_request <- function(data, options) {
  options <- options[!vapply(options, is.null, NA)]
  if (!is.null(options[["lonlat"]])) {
    lonlat <- options$lonlat
    check_flag(lonlat)
  }
  areas <- read_areas(data, options)
  options <- options[!names(options) %in% c(area_table_options, "lonlat")]
  options$period <- as_period(options[["period"]], "period")
  lengths <- intersect(c("max_radius", "interval", "min_duration", "max_duration"), names(options))
  options[lengths] <- Map(as_window, options[lengths], lengths)
  c(areas, list(keys = list(areas = areas$tables, lonlat = areas$lonlat), options = options))
}

as_period <- function(period, name) {
  if (is.null(period) || is.character(period) && length(period) == 1) {
    return(period)
  }
  if (length(period) != 2 || anyNA(period)) {
    stop_input(name, ": want its first and its last time")
  }
  paste(as_labels(period), collapse = ":")
}

area_cluster_table <- function(clusters) {
  numbers <- c(
    "radius", "axis_ratio", "angle", "sum", "expected", "population", "relative_risk",
    "statistic", "log_likelihood_ratio", "recurrence_days"
  )
  table <- c(
    list(
      locations = lapply(clusters, function(cluster) as.character(cluster$locations)),
      centre = column(clusters, "centre", ""),
      position = position_matrix(clusters),
      start = time_column(clusters, "start"),
      end = time_column(clusters, "end"),
      window = column(clusters, "window", "")
    ),
    sapply(numbers, column, rows = clusters, simplify = FALSE),
    list(
      p.value = column(clusters, "p_value"),
      error = column(clusters, "error"),
      timeline = lapply(clusters, function(cluster) timeline_table(cluster[["timeline"]]))
    )
  )
  structure(table, row.names = seq_along(clusters), class = "data.frame")
}

location_table <- function(locations) {
  table <- list(
    id = column(locations, "id", ""),
    position = position_matrix(locations),
    sum = column(locations, "sum"),
    expected = column(locations, "expected"),
    population = column(locations, "population")
  )
  structure(table, row.names = seq_along(locations), class = "data.frame")
}

timeline_table <- function(intervals) {
  if (!is.null(intervals)) {
    data.frame(
      start = time_column(intervals, "start"), sum = column(intervals, "sum"),
      expected = column(intervals, "expected")
    )
  }
}

# It has a column for each axis, or one of NA where there are no coordinates.
position_matrix <- function(rows) {
  positions <- lapply(rows, `[[`, "position")
  axes <- max(1, lengths(positions))
  padded <- lapply(positions, function(position) c(position, NA_real_)[seq_len(axes)])
  matrix(as.double(unlist(padded)), length(rows), axes, byrow = TRUE)
}

time_column <- function(rows, field) {
  has_dates <- length(rows) > 0 && is.character(rows[[1]][[field]])
  if (has_dates) as.Date(column(rows, field, "")) else column(rows, field)
}

print.scan_areas <- function(x, digits = getOption("digits"), ...) {
  NextMethod()
  cat(sprintf("searched: %s; %s\n", x$region, x$window))
  cat_p_value(x, digits)
  clusters <- x$clusters
  if (nrow(clusters) == 0) {
    cat("no cluster\n\n")
    return(invisible(x))
  }
  shown <- clusters[c("start", "end", "sum", "expected", "relative_risk", "p.value")]
  shown <- cbind(locations = vapply(clusters$locations, toString, "", width = 30), shown)
  has_values <- vapply(shown, function(values) !all(is.na(values) | values %in% ""), NA)
  print(shown[has_values], digits = max(1, digits - 3))
  cat("\n")
  invisible(x)
}
