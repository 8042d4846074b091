towns <- data.frame(
  town = c(100000, 7, 8, 9, 10), km = c(0, 1, 3, 6, 10), cases = c(9, 8, 1, 2, 0), people = 1000
)

on_towns <- function(..., data = towns, call = scan_areas) {
  given <- list(...)
  columns <- list(id = "town", coords = "km", value = "cases", population = "people", seed = 1)
  do.call(call, c(list(data), given, columns[!names(columns) %in% names(given)]))
}

expect_plots <- function(result, ...) {
  withr::local_pdf(NULL)
  testthat::expect_identical(plot(result, ...), result)
}

test_both_routes("the best zone is the one found by hand", {
  result <- on_towns()
  best <- result$clusters[1, ]
  expect_setequal(best$locations[[1]], c("100000", "7"))
  expect_identical(c(best$sum, best$expected), c(17, 8))
  expect_equal(unname(result$statistic), 17 * log(17 / 8) + 3 * log(3 / 12))
  expect_identical(result$locations$sum[result$locations$id == "7"], 8)
  expect_output(print(result), "relative_risk")
  expect_plots(result)
})

test_that("each layout gives the same scan", {
  want <- on_towns()$clusters
  counts <- towns[c("town", "cases")]
  line_list <- towns[rep(1:5, towns$cases), "town", drop = FALSE]
  labelled <- transform(towns, town = factor(sprintf("%.0f", town)))
  expect_identical(on_towns(data = labelled)$clusters, want)
  expect_identical(on_towns(data = counts, locations = towns)$clusters, want)
  expect_identical(on_towns(data = counts, locations = towns[1:2], census = towns)$clusters, want)
  expect_identical(on_towns(data = line_list, locations = towns, value = NULL)$clusters, want)
})

test_that("zones, centres and covariates arrive, also when there is one of each", {
  expect_identical(on_towns(zones = list(7))$clusters$locations, list("7"))
  ordered <- on_towns(neighbours = list(c(7, 100000, 8)))
  expect_identical(ordered$clusters$locations[[1]], c("7", "100000"))
  expect_identical(on_towns(centres = data.frame(km = 0.25))$clusters$position[1, ], 0.25)
  expect_identical(on_towns(data = towns[2, ], locations = towns, census = towns)$total, 8)
  # The first two towns are alike, and so are the rest: each is compared within its kind.
  adjusted <- on_towns(data = cbind(towns, kind = c(1, 1, 2, 2, 2)), covariates = "kind")
  expect_identical(adjusted$locations$expected[adjusted$locations$id == "7"], 8.5)
})

test_that("dates and whole numbers are times", {
  days <- as.Date("2020-01-01") + 0:5
  evenings <- as.POSIXct(paste(days, "23:30"), tz = "Etc/GMT+5")
  run <- function(times, ...) {
    series <- data.frame(t = times, n = c(1, 0, 9, 8, 1, 1))
    scan_areas(series, time = "t", value = "n", seed = 1, ...)
  }
  two_days <- as.difftime(48, units = "hours")
  for (times in list(days, evenings, format(days))) {
    result <- run(times, period = range(days), max_duration = two_days)
    expect_identical(c(result$clusters$start[1], result$clusters$end[1]), days[3:4])
  }
  expect_identical(result$clusters$timeline[[1]]$start, days)
  expect_plots(result)
  expect_identical(run(1:6, max_duration = 2)$clusters$start[1], 3)
  expect_plots(run(1:6))
  expect_refusal(plot(result, "map"), "given coordinates")
})

test_that("critical values and powers are the engine's", {
  many <- transform(towns, cases = 100 * cases, people = 1e4 + 700 * km)
  table <- list(
    id = sprintf("%.0f", many$town), x = many$km, value = many$cases, population = many$people
  )
  want <- scanstat_run(list(
    command = "power", areas = list(data = table), seed = 1, alpha = 0.1,
    cluster_locations = list("100000"), cluster_models = list("risk:1.1")
  ))
  power <- on_towns(100000, "risk:1.1", 0.1, data = many, call = power_areas)
  expect_identical(c(power$critical, power$power), c(want$critical, want$rows[[1]]$power))
  expect_identical(on_towns(0.1, data = many, call = critical_areas)$critical, want$critical)
  expect_plots(power)
})

test_that("a scan may find no cluster", {
  result <- on_towns(data = transform(towns, cases = 2))
  expect_identical(c(nrow(result$clusters), result$p.value), c(0, 1))
  expect_output(print(result), "no cluster")
  expect_plots(result)
})

test_that("bad tables are refused by name", {
  expect_refusal(on_towns(value = "deaths"), "value: data has no column \"deaths\", only town")
  expect_refusal(on_towns(value = towns$cases), "name of a column")
  expect_refusal(on_towns(value = "town", data = transform(towns, town = "a")), "want numbers")
  expect_refusal(on_towns(data = transform(towns, km = c(1, NA, 3:5))), "row 2 of column \"km\"")
  expect_refusal(on_towns(data = transform(towns, cases = c(1, 1, 1, -1, 1))), "row 4")
  expect_refusal(on_towns(data = diag(3)), "want a data frame")
  expect_refusal(on_towns(zones = c(7, 8)), "want a list")
  expect_refusal(on_towns(period = 3), "its first and its last")
  expect_refusal(on_towns(filter = "minesweeper"), "unknown option")
})

square <- function(west, east) cbind(c(west, east, east, west, west), c(0, 0, 1, 1, 0))

test_that("an outline leaves out the edge that two polygons share", {
  outline <- unshared_edges(list(square(0, 1), square(1, 2)))
  expect_identical(sum(sqrt(rowSums(diff(outline)^2)), na.rm = TRUE), 6)
})

test_that("an sf object gives centroids and its system, also across the date line", {
  skip_if_not_installed("sf")
  shapes <- sf::st_sfc(
    sf::st_multipolygon(list(list(square(179, 180)), list(square(-180, -177)))),
    sf::st_polygon(list(square(177, 178))), sf::st_polygon(list(square(-176, -175))),
    crs = 4326
  )
  islands <- sf::st_sf(n = c(9, 1, 1), of = 99, geometry = shapes)
  result <- scan_areas(islands, value = "n", population = "of", seed = 1)
  expect_identical(result$clusters$position[1, ], c(-179, 0.5))
  expect_lt(diff(range(unlist(lapply(map_of(result)$rings, lapply, `[`, , 1)))), 10)
  expect_plots(result)
  expect_refusal(scan_areas(islands, value = "n", population = "of", lonlat = FALSE), "WGS 84")
  elsewhere <- sf::st_transform(islands, 3832)
  expect_refusal(scan_areas(islands, population = "of", centres = elsewhere), "system of the")
})
