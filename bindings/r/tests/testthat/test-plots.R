limits_of <- function(x, ...) {
  withr::local_pdf(NULL)
  plot(x, ...)
  par("usr")
}

expect_covers <- function(limits, values) {
  testthat::expect_true(min(limits) <= min(values) && max(values) <= max(limits))
}

test_that("missing cells and wrapped clusters are plotted", {
  x <- matrix(c(3, 0, NA, 0, 1, 0, 0, 0, 0, 2, 0, 3), 3)
  run <- function(...) scan_test(..., "poisson", boundary = "torus", max_clusters = 2, seed = 1)
  expect_identical(limits_of(run(x, list("1x2", "2x2")))[3:4], c(3.5, 0.5))
  expect_covers(limits_of(run(c(x), 2))[1:2], c(1, 12))
})

test_that("events are plotted in their own coordinates", {
  spots <- sample_field("uniform-points:30", c(4, 2), seed = 1)
  run <- function(...) scan_test(..., points = TRUE, iterations = 100, seed = 1)
  expect_covers(limits_of(run(spots, "circle:0.3", region = c(4, 2)))[1:2], c(0, 4))
  expect_covers(limits_of(run(spots, "2x1", region = "4x2", cell_size = c(1, 1)))[1:2], c(0, 4))

  times <- as.POSIXct("2020-01-01", tz = "UTC") + 86400 * spots[, 1]
  days <- "2020-01-01:2020-01-05"
  expect_covers(limits_of(run(times, "6h", region = days))[1:2], as.double(times))
  both <- run(data.frame(spots[, 2], times), "1x6h", region = paste0("2x", days))
  expect_covers(limits_of(both)[3:4], as.double(times))
  expect_covers(limits_of(run(times, 1, region = days, cell_size = "12h"))[1:2], as.double(times))
})

test_that("a cell's outline is scaled to coordinates", {
  # By hand: the cell [3, 1], for cells of 2 x 10 from the corner (100, 0).
  edges <- cell_edges(cbind(3, 1), c(100, 0), c(2, 10))
  expect_identical(c(range(edges$x0, edges$x1), range(edges$y0, edges$y1)), c(104, 106, 0, 10))
})

test_that("the distribution's plot holds its band, and the power's its parameter", {
  table <- scan_distribution("bernoulli:0.05", 200, 10, 2:10, method = "bounds")
  expect_covers(10^limits_of(table)[3:4], c(table$lower[1:8], table$upper[1:8]))
  expect_covers(limits_of(table, log = "")[3:4], 0)

  power <- function(models) power_scan_test("poisson:1", 30, 3, 3, models, seed = 1)
  expect_covers(limits_of(power(c("poisson:9", "poisson:5")))[1:2], c(5, 9))
  expect_covers(limits_of(power(c("poisson:9", "binomial:9,0.5")))[1:2], 1:2)
})

test_that("several time series plot as a matrix", {
  withr::local_pdf(NULL)
  result <- scan_test(ts(matrix(0:11, 3, 4)), c(2, 2), "poisson:5", iterations = 100)
  expect_identical(plot(result), result)
})

test_that("an array is drawn as the mean of the best cluster's layers", {
  x <- array(1, c(2, 2, 4))
  x[1, 1, c(1, 3)] <- c(5, 7)
  x[2, 2, 1] <- x[1, 2, c(1, 3)] <- NA
  result <- scan_test(x, array(c(1, 0, 1), c(1, 1, 3)), "poisson:1", seed = 1)
  expect_identical(mean_of_layers(x, c(1, 3)), rbind(c(6, NaN), c(1, 1)))
  expect_identical(cluster_cells(1, plotted_parts(result), dim(x))[, 3], c(1, 3))
  expect_length(limits_of(result), 4)
})

test_that("a cluster on a series is outlined without the gaps of its window", {
  series <- c(4, 4, 0, 0, 0, 0, 4, 0)
  for (x in list(series, t(series))) {
    result <- scan_test(x, array(c(1, 0, 1, 1)), "poisson:1", boundary = "torus", seed = 1)
    cells <- cluster_cells(1, plotted_parts(result), 8)
    expect_identical(runs_of(cells), list(first = c(1, 7), last = c(2, 7)))
    expect_length(limits_of(result), 4)
  }
  no_run <- scan_test(c(0, 0), model = "bernoulli:0.5", statistic = "longest-success")
  expect_length(limits_of(no_run), 4)
})

test_that("counted events are outlined in their coordinates, also in a single row of cells", {
  events <- cbind(c(11, 14.5, 15), c(4, 4, 5))
  for (case in list(list("10:18x0:6", c(1, 1)), list("10:18x3:6", 1))) {
    result <- scan_test(events, case[[2]], region = case[[1]], cell_size = c(2, 3), seed = 1)
    edges <- counted_edges(plotted_parts(result))[[1]]
    expect_identical(c(range(edges$x0, edges$x1), range(edges$y0, edges$y1)), c(14, 16, 3, 6))
  }
})
