# The geometry of sf objects. That package is needed only by those who have one.

sf_coordinates <- function(frame, name, lonlat) {
  geometry <- sf::st_zm(sf::st_geometry(frame))
  is_degrees <- sf::st_is_longlat(geometry)
  if (!is.na(is_degrees)) {
    if (!is.null(lonlat) && lonlat != is_degrees) {
      stop_input("lonlat: ", name, " is in ", format(sf::st_crs(geometry)))
    }
    lonlat <- is_degrees
  }
  # Without a system, centroids are those of the plane, as in the command and in Python.
  geometry <- sf::st_set_crs(geometry, NA)
  empty <- which(sf::st_is_empty(geometry))
  if (length(empty) > 0) {
    stop_input(name, ": row ", empty[1], " has no geometry")
  }
  width <- function(shape) diff(sf::st_bbox(shape)[c("xmin", "xmax")])
  crosses <- if (isTRUE(lonlat)) vapply(geometry, width, 0) > 180 else FALSE
  for (row in which(crosses)) {
    geometry[[row]] <- moved_near(geometry[[row]], 180)
  }
  centroids <- sf::st_coordinates(sf::st_centroid(geometry))
  centroids[crosses, 1] <- near(centroids[crosses, 1], 0)
  list(
    axes = list(x = array(centroids[, 1]), y = array(centroids[, 2])),
    lonlat = lonlat,
    rings = lapply(geometry, rings_of)
  )
}

check_same_system <- function(centres, locations) {
  systems <- list(sf::st_crs(centres), sf::st_crs(locations))
  if (!any(vapply(systems, is.na, NA)) && systems[[1]] != systems[[2]]) {
    stop_input("centres: want them in the coordinate system of the locations")
  }
}

# Longitudes that are within 180 degrees of a meridian.
near <- function(longitudes, meridian) {
  longitudes - 360 * round((longitudes - meridian) / 360)
}

# A shape is a matrix of corners, or nested lists of them.
moved_near <- function(shape, meridian) {
  if (is.list(shape)) {
    shape[] <- lapply(shape, moved_near, meridian)
  } else {
    shape[, 1] <- near(shape[, 1], meridian)
  }
  shape
}

rings_of <- function(shape) {
  if (inherits(shape, "MULTIPOLYGON")) {
    unlist(shape, recursive = FALSE)
  } else if (inherits(shape, "POLYGON")) {
    unclass(shape)
  }
}
