# A scan over areas as a map, or as a cluster's course in time.

plot.scan_areas <- function(x, which = NULL, rank = 1, col = NULL, border = "#D7191C", ...) {
  has_map <- nrow(x$locations) > 0 && !anyNA(x$locations$position)
  if (is.null(which)) {
    which <- if (has_map) "map" else "timeline"
  }
  if (identical(which, "map") && has_map) {
    plot_map(x, col, border, ...)
  } else if (identical(which, "timeline") && !is.null(x$clusters$timeline[rank][[1]])) {
    plot_timeline(x$clusters[rank, ], x$null, col, border, ...)
  } else {
    stop_input("which: want \"map\", given coordinates, or \"timeline\", given a cluster in time")
  }
  invisible(x)
}

area_headline <- function(cluster, null) {
  if (nrow(cluster) == 0) {
    return("No cluster")
  }
  found <- if (null == "normal") {
    means <- c(cluster$sum, cluster$expected) / cluster$population
    sprintf("Mean %.4g, against %.4g in all", means[1], means[2])
  } else {
    sprintf("%.6g observed, %.3g expected", cluster$sum, cluster$expected)
  }
  sprintf("%s, p = %.2g", found, cluster$p.value)
}

plot_map <- function(result, col, border, ...) {
  map <- map_of(result)
  drawn_level <- 0.05 # secondary clusters with a larger p-value would only crowd the map
  ranks <- seq_len(nrow(result$clusters))
  ranks <- ranks[ranks == 1 | result$clusters$p.value <= drawn_level]
  outlines <- lapply(ranks, function(rank) zone_outline(result$clusters[rank, ], map))
  corners <- do.call(rbind, c(list(map$places), unlist(map$rings, recursive = FALSE), outlines))
  across <- range(corners[, 1], na.rm = TRUE)
  labels <- if (is.null(map$meridian)) c("x", "y") else c("longitude", "latitude")
  draw(graphics::plot.default, list(
    x = across + c(0, 0.3 * diff(across)), y = range(corners[, 2], na.rm = TRUE), type = "n",
    xlab = labels[1], ylab = labels[2], asp = map$stretch, las = 1,
    main = area_headline(result$clusters[ranks[ranks == 1], ], result$null)
  ), ...)

  shades <- shades_of(result, col)
  is_dot <- lengths(map$rings) == 0
  for (i in which(!is_dot)) {
    path <- with_gaps(map$rings[[i]])
    graphics::polypath(path, col = shades$fill[i], border = "grey70", lwd = 0.5, rule = "evenodd")
  }
  dots <- map$places[is_dot, , drop = FALSE]
  graphics::points(dots, pch = 21, col = "grey70", bg = shades$fill[is_dot])
  for (rank in rev(ranks)) {
    graphics::lines(outlines[[rank]], col = border, lwd = 2, lty = line_type(rank))
    is_member <- result$locations$id %in% result$clusters$locations[[rank]]
    graphics::points(map$places[is_dot & is_member, , drop = FALSE], col = border, cex = 1.3)
  }
  graphics::legend(
    "topright", rev(shades$keys),
    fill = rev(shades$colours), title = shades$title, bty = "n", cex = 0.8
  )
}

# The places and rings of the result's locations. Degrees are drawn about their mean meridian,
# so that both sides of the date line stay together.
map_of <- function(result) {
  scanned <- attr(result, "scanned")
  places <- cbind(result$locations$position, 0)[, 1:2, drop = FALSE]
  rings <- as.list(scanned$rings)[result$locations$id]
  names(rings) <- result$locations$id
  if (!scanned$lonlat) {
    return(list(places = places, rings = rings, stretch = 1))
  }
  meridian <- Arg(sum(exp(1i * places[, 1] * pi / 180))) * 180 / pi
  most_stretch <- 5 # near the poles
  list(
    places = moved_near(places, meridian), rings = lapply(rings, lapply, moved_near, meridian),
    meridian = meridian, stretch = min(most_stretch, 1 / cospi(mean(places[, 2]) / 180))
  )
}

shades_of <- function(result, col) {
  locations <- result$locations
  # Under permutation, each location has just the cases that are expected of it.
  title <- switch(result$null, permutation = "cases", normal = "mean", "cases / expected")
  divisor <- switch(result$null, permutation = 1, normal = locations$population, locations$expected)
  levels <- locations$sum / divisor
  known <- sort(levels[is.finite(levels)])
  extreme <- length(known) %/% 50 # the key ends short of these, which tiny populations give
  ends <- known[c(1 + extreme, length(known) - extreme)]
  breaks <- pretty(if (ends[1] == ends[2]) ends + c(-1, 1) else ends, 6)
  colours <- shading(col, length(breaks) - 1)
  fill <- colours[findInterval(levels, breaks, all.inside = TRUE)]
  fill[is.na(fill)] <- "grey70"
  list(fill = fill, colours = colours, keys = range_keys(breaks), title = title)
}

# One matrix with a row of NA between pieces, which lines() and polypath() draw apart.
with_gaps <- function(pieces) {
  do.call(rbind, lapply(pieces, function(piece) rbind(NA, piece)))[-1, , drop = FALSE]
}

# The edges of a cluster's polygons that no two share or, without polygons, its circle or ellipse.
zone_outline <- function(cluster, map) {
  rings <- unlist(map$rings[cluster$locations[[1]]], recursive = FALSE)
  if (length(rings) > 0) {
    return(unshared_edges(rings))
  }
  if (cluster$window == "zone" || !isTRUE(cluster$radius > 0)) {
    return(matrix(0, 0, 2))
  }
  centre <- c(cluster$position, 0)[1:2]
  minor <- cluster$radius
  ratio <- if (is.na(cluster$axis_ratio)) 1 else cluster$axis_ratio
  angle <- if (is.na(cluster$angle)) 0 else cluster$angle
  if (!is.null(map$meridian)) {
    kilometres_per_degree <- 6367 * pi / 180 # on the sphere that the engine takes
    centre[1] <- near(centre[1], map$meridian)
    minor <- minor / kilometres_per_degree
    ratio <- 1 / cospi(min(abs(centre[2]), 85) / 180)
  }
  turns <- seq(0, 2, length.out = 73)
  line <- exp(1i * angle * pi / 180) * minor * (ratio * cospi(turns) + 1i * sinpi(turns))
  cbind(centre[1] + Re(line), centre[2] + Im(line))
}

unshared_edges <- function(rings) {
  from <- do.call(rbind, lapply(rings, function(ring) ring[-nrow(ring), , drop = FALSE]))
  to <- do.call(rbind, lapply(rings, function(ring) ring[-1, , drop = FALSE]))
  starts <- paste(from[, 1], from[, 2])
  ends <- paste(to[, 1], to[, 2])
  edges <- paste(pmin(starts, ends), pmax(starts, ends))
  kept <- which(!edges %in% edges[duplicated(edges)])
  # Edges that follow on stay one line, so that its dashes show.
  is_first <- c(TRUE, starts[kept[-1]] != ends[kept[-length(kept)]])
  with_gaps(lapply(split(kept, cumsum(is_first)), function(run) rbind(from[run[1], ], to[run, ])))
}

plot_timeline <- function(cluster, null, col, border, ...) {
  timeline <- cluster$timeline[[1]]
  last <- nrow(timeline)
  edges <- c(timeline$start, timeline$start[last] + diff(timeline$start)[last - 1])
  draw(graphics::plot.default, list(
    x = range(edges), y = range(0, timeline$sum, timeline$expected), type = "n", las = 1,
    xlab = "", ylab = "in the cluster's locations", sub = "line: expected",
    main = area_headline(cluster, null)
  ), ...)
  inside <- cluster$start <= timeline$start & timeline$start <= cluster$end
  edges <- as.double(edges)
  gap <- diff(edges) / 12
  graphics::rect(
    edges[-(last + 1)] + gap, 0, edges[-1] - gap, timeline$sum,
    col = ifelse(inside, border, if (is.null(col)) "#C6DBEF" else col[1]), border = NA
  )
  graphics::lines(edges, timeline$expected[c(seq_len(last), last)], type = "s")
}
