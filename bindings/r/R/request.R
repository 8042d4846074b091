# R's values as the keys of a request. The checks and defaults are the engine's.

new_request <- function(keys, options) {
  if (!is.null(options[["baseline"]])) {
    options$baseline <- as_data(options$baseline, "baseline")
  }
  # Only the functions' own keys may be lists.
  for (name in names(options)[vapply(options, is.list, NA) & names(options) != "filter"]) {
    stop_input(name, ": want numbers or text, not a list")
  }
  if (!is.null(options[["filter"]])) {
    options$filter <- as_filter(options$filter)
  }
  request <- c(keys, options)
  request <- request[!vapply(request, is.null, NA)]
  request[] <- Map(as_plain, request, names(request))
  request
}

as_plain <- function(value, name) {
  if (is.character(value) || identical(class(value), "list")) {
    return(value)
  }
  if (!is.numeric(value) && !is.logical(value)) {
    stop_input(name, ": want numbers or text, not ", class(value)[1])
  }
  value <- as_numbers(value, name)
  if (!is.double(value) && anyNA(value)) {
    storage.mode(value) <- "double" # an integer NA would be read as a number
  }
  value
}

# A numeric vector holds the sizes of a box. Any other array holds weights.
as_window <- function(window, name = "window") {
  if (is_table(window)) {
    return(as_data(window, name))
  }
  if (is.list(window)) {
    stop_input(name, ": want sizes, an array or a string, not a list")
  }
  if (inherits(window, "difftime")) {
    # With its unit, so that the engine refuses it on an axis that is not time.
    return(paste(sprintf("%.15gd", as.double(window, units = "days")), collapse = "x"))
  }
  if (is.numeric(window)) {
    window <- as_numbers(window, name)
    return(if (is.null(dim(window))) paste(sprintf("%.15g", window), collapse = "x") else window)
  }
  if (is.character(window) && any(startsWith(window, "file:"), na.rm = TRUE)) {
    stop_input(window[1], ": read the file in R, and pass the matrix")
  }
  window
}

# As in stats::filter, a vector holds weights.
as_filter <- function(filter) {
  if (is.character(filter)) as_window(filter) else as_data(filter, "filter")
}

# A list holds a length or a range for each axis, and two times are a range by themselves.
as_region <- function(region) {
  if (inherits(region, "owin")) {
    region <- rectangle_of(region, "region: want a rectangle")
  } else if (is_time(region) || inherits(region, "difftime")) {
    region <- list(region)
  }
  if (is.list(region)) paste(vapply(region, as_side, ""), collapse = "x") else region
}

as_side <- function(ends) {
  if (inherits(ends, "difftime") && length(ends) == 1) {
    return(as_window(ends))
  }
  is_side <- if (is_time(ends)) length(ends) == 2 else is.numeric(ends) && length(ends) %in% 1:2
  if (!is_side) {
    stop_input("region: want a length, or a low and a high end, for each axis")
  }
  ends <- as_coordinates(ends, "region")
  short <- sprintf("%.15g", ends)
  is_exact <- is.na(ends) | suppressWarnings(as.double(short)) == ends
  paste(ifelse(is_exact, short, sprintf("%.17g", ends)), collapse = ":")
}

problem <- function(model, region, window, cluster = NULL, cluster_model = NULL) {
  keys <- c(
    list(model = model, region = as_region(region)), window_key(window),
    list(cluster = as_window(cluster, "cluster"))
  )
  keys$cluster_models <- as_cluster_models(cluster_model)
  sizes <- c(keys[c("region", "window", "cluster")], keys[["windows"]])
  keys$dates <- if (any(vapply(sizes, spells_time, NA))) TRUE
  keys
}

as_cluster_models <- function(models) {
  if (!is.null(models) && !is.character(unlist(models))) {
    stop_input("cluster_model: want strings, such as \"poisson:2\"")
  }
  if (!is.null(models)) as.list(unname(unlist(models)))
}

# Whether a spelling has a date or a unit, which the engine reads only on an axis of time.
spells_time <- function(spelling) {
  is.character(spelling) &&
    any(grepl("\\d{4}-\\d\\d-\\d\\d|[\\d.] *(s|min|h|d|w|y) *$", spelling, perl = TRUE))
}
