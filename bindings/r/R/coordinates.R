# The labels of cells as the engine's coordinates, and its answer as labels again.

# Whether x is a data frame of dates and a count for each.
# With the dates last, it is events unless `points` is FALSE.
is_dated_series <- function(x, points, cell_size) {
  if (!is.data.frame(x) || length(x) != 2 || !is.null(cell_size)) {
    return(FALSE)
  }
  times <- vapply(x, is_time, NA)
  sum(times) == 1 && (times[[1]] && is.null(points) || isFALSE(points))
}

# Its counts, their dates as labels, and any baseline, all in the order of time.
as_dated_series <- function(x, baseline) {
  is_date <- vapply(x, is_time, NA)
  dates <- x[[which(is_date)]]
  if (anyNA(dates)) {
    stop_input("x: row ", which(is.na(dates))[1], " has no date")
  }
  rows <- order(dates)
  list(
    data = as_data(x[[which(!is_date)]][rows]),
    labels = stats::setNames(list(dates[rows]), names(x)[is_date]),
    baseline = if (length(baseline) == length(rows)) baseline[rows] else baseline
  )
}

# A named list with the labels along each axis of `data`, which was made from x, or NULLs.
axis_labels <- function(x, data) {
  axes <- max(1, length(dim(data)))
  labels <- if (is.data.frame(x) && identical(dim(x), dim(data))) {
    list(if (.row_names_info(x) > 0) rownames(x), names(x))
  } else if (is.null(dim(data))) {
    list(names(data))
  } else {
    dimnames(data)
  }
  labels <- if (is.null(labels)) vector("list", axes) else lapply(labels, as_dates_if_iso)
  defaults <- list("cell", c("row", "column"), c("row", "column", "layer"))[[min(axes, 3)]]
  if (stats::is.ts(x)) {
    labels[[1]] <- stats::time(x)
    defaults[1] <- "time"
  }
  defaults[vapply(labels, is_time, NA)] <- "date"
  given <- if (is.null(names(labels))) character(axes) else names(labels)
  stats::setNames(labels, make.unique(ifelse(nzchar(given), given, defaults), sep = "_"))
}

# Names such as those of table(dates).
as_dates_if_iso <- function(labels) {
  if (length(labels) == 0 || !all(grepl("^\\d{4}-\\d\\d-\\d\\d$", labels, perl = TRUE))) {
    return(labels)
  }
  dates <- as.Date(labels, "%Y-%m-%d")
  if (anyNA(dates)) labels else dates
}

# Each axis that has labels is given its indices, by which they are looked up, and any dates.
coordinate_keys <- function(labels) {
  keys <- list()
  for (axis in which(lengths(labels) > 0)) {
    steps <- as.list(as.double(seq_along(labels) == axis))
    keys <- c(keys, list(list(name = as.character(axis), start = 1, steps = steps)))
    days <- days_of_labels(labels[[axis]])
    if (length(days) > 1) {
      dates <- list(name = paste("dates", axis), axis = axis - 1, values = days, dates = TRUE)
      keys <- c(keys, list(dates))
    }
  }
  if (length(keys) > 0) keys
}

# A ts whose times are years, quarters or months has the first day of each.
days_of_labels <- function(labels) {
  if (!stats::is.ts(labels)) {
    return(if (is_time(labels)) as_coordinates(labels))
  }
  months <- round(12 * as.double(labels))
  is_calendar <- stats::frequency(labels) %in% c(1, 4, 12) && all(labels >= 1000 & labels < 10000)
  if (is_calendar) as.double(as.Date(ISOdate(months %/% 12, months %% 12 + 1, 1)))
}

# A data frame with a row for each cluster, and columns such as date_first and date_last.
coordinate_table <- function(clusters, labels) {
  columns <- list()
  for (axis in which(lengths(labels) > 0)) {
    for (end in c("first", "last")) {
      indices <- vapply(clusters, index_of_end, 0, axis = axis, end = end)
      columns[[paste(names(labels)[axis], end, sep = "_")]] <- labels[[axis]][indices]
    }
  }
  if (length(columns) > 0) structure(columns, row.names = seq_along(clusters), class = "data.frame")
}

# NA for a run of no cells.
index_of_end <- function(cluster, axis, end) {
  span <- Find(function(span) span$name == axis, cluster[["coordinates"]])
  if (is.null(span)) NA_real_ else span[[end]]
}

# One row of that table in words.
spell_coordinates <- function(row) {
  ends <- matrix(vapply(row, format, ""), 2)
  spans <- ifelse(ends[1, ] == ends[2, ], ends[1, ], paste(ends[1, ], "to", ends[2, ]))
  toString(paste(sub("_first$", "", names(row)[c(TRUE, FALSE)]), spans))
}
