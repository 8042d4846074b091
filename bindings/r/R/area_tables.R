# Data frames and sf objects as the tables of a scan over areas.

at_risk_columns <- c("population", "controls", "expected")

# Returns the request's tables, whether coordinates are degrees, and any polygons by id.
read_areas <- function(data, given) {
  frames <- checked_frames(data, given)
  tables <- Map(label_columns, frames, names(frames), MoreArgs = list(given = given))
  for (key in intersect(c("value", at_risk_columns), names(given))) {
    holder <- holder_of(key, given[[key]], frames)
    tables[[holder]][[key]] <- number_column(given[[key]], key, frames[[holder]], holder)
  }

  located <- if (is.null(frames[["locations"]])) "data" else "locations"
  places <- coordinates_of(frames[[located]], located, given[["coords"]], given[["lonlat"]])
  tables[[located]] <- c(tables[[located]], places$axes)
  if (!is.null(frames[["centres"]])) {
    centres <- centre_axes(frames$centres, frames[[located]], given[["coords"]], places$lonlat)
    tables$centres <- c(tables$centres, centres)
  }
  for (key in intersect(c("zones", "neighbours"), names(given))) {
    tables[[key]] <- id_lists(given[[key]], key)
  }
  if (!is.null(places$rings)) {
    ids <- unlist(tables[[located]][["id"]])
    names(places$rings) <- if (is.null(ids)) seq_along(places$rings) else ids
  }
  list(tables = tables, lonlat = isTRUE(places$lonlat), rings = places$rings)
}

checked_frames <- function(data, given) {
  frames <- c(list(data = data), given[names(given) %in% c("locations", "census", "centres")])
  for (name in names(frames)) {
    if (!is.data.frame(frames[[name]]) || nrow(frames[[name]]) == 0) {
      stop_input(name, ": want a data frame with at least one row")
    }
  }
  frames
}

# Who is at risk is sought in the census, or else in the data, or else among the locations.
holder_of <- function(key, column, frames) {
  if (key == "value") {
    return("data")
  }
  holders <- c("census", if (any(column %in% names(frames$data))) "data", "locations", "data")
  intersect(holders, names(frames))[1]
}

label_columns <- function(frame, name, given) {
  table <- list(name = name)
  if (!is.null(given[["id"]]) && name != "centres") {
    table$id <- text_column(given[["id"]], "id", frame, name)
  }
  if (!name %in% c("data", "census")) {
    return(table)
  }
  time <- given[["time"]]
  if (!is.null(time) && (name == "data" || any(time %in% names(frame)))) {
    table$time <- text_column(time, "time", frame, name)
  }
  if (length(given[["covariates"]]) > 0) {
    table$covariates <- unname(lapply(given$covariates, text_column, "covariates", frame, name))
  }
  table
}

named_column <- function(column, argument, frame, name) {
  if (!is.character(column) || length(column) != 1) {
    stop_input(argument, ": want the name of a column, in quotes")
  }
  if (!column %in% names(frame)) {
    known <- toString(names(frame), width = 200)
    stop_input(argument, ": ", name, " has no column \"", column, "\", only ", known)
  }
  values <- frame[[column]]
  if (!is.null(dim(values)) || is.list(values) && !is_time(values)) {
    stop_input(argument, ": column \"", column, "\" must have one value in each row")
  }
  gaps <- which(is.na(values) | is.numeric(values) & is.infinite(values))
  if (length(gaps) > 0) {
    stop_input(name, ": row ", gaps[1], " of column \"", column, "\" is missing or infinite")
  }
  values
}

# An array is a list in JSON even when it has one number.
number_column <- function(column, argument, frame, name) {
  array(as.double(as_numbers(named_column(column, argument, frame, name), argument)))
}

text_column <- function(column, argument, frame, name) {
  as_text_list(as_labels(named_column(column, argument, frame, name)))
}

as_text_list <- function(texts) {
  if (length(texts) == 1) list(texts) else texts
}

# Ids, categories and times as a file would spell them. A time counts on its date in its own zone.
as_labels <- function(values) {
  if (is_time(values)) {
    return(format(values, "%Y-%m-%d"))
  }
  if (is.double(values) && !is.object(values)) {
    # as.character would write 100000 as 1e+05.
    return(sprintf(ifelse(values == round(values), "%.0f", "%.15g"), values))
  }
  as.character(values)
}

id_list <- function(ids, name) {
  if (!is.atomic(ids) || length(ids) == 0 || anyNA(ids)) {
    stop_input(name, ": want ids, none of them missing")
  }
  as_text_list(as_labels(ids))
}

id_lists <- function(lists, name) {
  if (!is.list(lists) || is.data.frame(lists) || length(lists) == 0) {
    stop_input(name, ": want a list of vectors of ids")
  }
  unname(lapply(lists, id_list, name))
}

# A table's coordinates are its columns, or else the centroids of its shapes.
coordinates_of <- function(frame, name, coords, lonlat) {
  if (length(coords) > 3) {
    stop_input("coords: want the names of 1 to 3 columns")
  }
  if (length(coords) == 0 && inherits(frame, "sf")) {
    return(sf_coordinates(frame, name, lonlat))
  }
  axes <- lapply(coords, number_column, "coords", frame, name)
  names(axes) <- c("x", "y", "z")[seq_along(axes)]
  list(axes = axes, lonlat = lonlat)
}

centre_axes <- function(centres, locations, coords, lonlat) {
  if (!inherits(centres, "sf") && length(coords) == 0) {
    stop_input("centres: want an sf object, or the columns of coords")
  }
  if (inherits(centres, "sf") && inherits(locations, "sf")) {
    check_same_system(centres, locations)
  }
  coordinates_of(centres, "centres", if (!inherits(centres, "sf")) coords, lonlat)$axes
}
