# The rows 2, 4 and 5 lie close together, away from the diagonal.
spots <- cbind(c(0.1, 1.51, 0.9, 1.55, 1.58, 0.4), c(0.9, 0.21, 0.6, 0.28, 0.24, 0.1))

test_that("point models take real lengths and ranges", {
  # By hand: two uniform points are within w of each other with the chance 1 - (1 - w / L)^2.
  for (region in list(2.5, "-1:1.5", list(c(-1, 1.5)))) {
    expect_equal(c(pscan(1, "uniform-points:2", region, 0.5, FALSE)), 1 - 0.8^2)
  }
  points <- sample_field("uniform-points:50", list(c(0, 1), c(5, 6)), seed = 1)
  expect_identical(dim(points), c(50L, 2L))
  expect_true(all(points[, 1] <= 1 & points[, 2] >= 5))
  expect_identical(sample_field("poisson-process:1e-12", c(1, 1), seed = 1), matrix(0, 0, 2))
})

test_both_routes("a matrix, a data frame and a ppp give the same cluster", {
  run <- function(x, ...) scan_test(x, c(0.1, 0.1), ..., iterations = 200, seed = 1)$clusters
  want <- run(spots, points = TRUE, region = c(2, 1))
  expect_identical(want$events, list(c(2L, 4L, 5L)))
  expect_identical(want$origin, cbind(1.51, 0.21))
  expect_identical(run(data.frame(spots), points = TRUE, region = "2x1"), want)

  window <- list(type = "rectangle", xrange = c(0, 2), yrange = c(0, 1))
  pattern <- structure(list(window = window, n = 6, x = spots[, 1], y = spots[, 2]), class = "ppp")
  expect_identical(run(pattern), want)
  pattern$window$type <- "polygonal"
  expect_refusal(run(pattern), "must be a rectangle")
})

test_that("times take windows with units", {
  days <- as.Date("2020-01-01") + c(200, 40, 45, 60, 300)
  year <- as.Date(c("2020-01-01", "2021-01-01"))
  want <- scan_test(as.double(days - year[1]), 30, points = TRUE, region = 366)
  for (convert in list(identity, as.POSIXct, as.POSIXlt)) {
    for (window in list("30d", as.difftime(720, units = "hours"))) {
      result <- scan_test(convert(days), window, region = convert(year))
      expect_equal(result$p.value, want$p.value)
      expect_identical(result$clusters$events, list(2:4))
      expect_identical(as.Date(result$clusters$start), days[2])
    }
  }
  expect_output(print(scan_test(days, "30d", region = year)), "2020-02-10 to 2020-03-11")
  expect_refusal(scan_test(data.frame(days, 1:5), "1x1", points = TRUE), "only the last column")
  expect_refusal(scan_test(data.frame(letters[1:5], days), "1x1"), "only numbers or times")
})

test_that("the distribution takes times too", {
  # By hand: two uniform points are within w of each other with the chance 1 - (1 - w / L)^2.
  ends <- as.Date(c("2020-01-01", "2020-02-05"))
  for (region in list(ends, diff(ends), "2020-01-01:2020-02-05", 35)) {
    for (window in list("1w", as.difftime(168, units = "hours"), 7)) {
      expect_equal(c(pscan(1, "uniform-points:2", region, window, FALSE)), 1 - 0.8^2)
    }
  }
})

test_that("warnings count rows from 1", {
  expect_warning(scan_test(c(0.1, 0.2, 7, 0.8), 0.3, points = TRUE, region = 1), "\\(rows: 3\\)")
})

test_that("events are counted into cells", {
  counts <- rbind(c(1, 1), c(0, 1), c(0, 0), c(3, 0)) # by hand
  binned <- scan_test(spots, "1x1", "poisson", region = c(2, 1), cell_size = c(0.5, 0.5), seed = 1)
  expect_identical(binned$clusters, scan_test(counts, c(1, 1), "poisson", seed = 1)$clusters)
})

test_both_routes("serial numbers are named as the cause", {
  year <- as.Date(c("2020-01-01", "2021-01-01"))
  expect_refusal(
    scan_test(c(43831, 43833), 1, points = TRUE, region = year),
    "serial numbers for 2020-01-01 to 2020-01-03, turn them into dates$"
  )
})
