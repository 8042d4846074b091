test_that("points may lie on a ring", {
  # By hand: the second point is within 2 of the first, either way, with the chance 4 / 24.
  expect_equal(c(pscan(1, "uniform-points:2", 24, 2, FALSE, boundary = "torus")), 1 / 6)
  result <- scan_test(c(23.25, 0.5, 12), 2, points = TRUE, region = 24, boundary = "torus")
  expect_output(print(result), "23.25 to 1.25")
  expect_identical(result$axes[1:3], data.frame(low = 0, high = 24, wraps = TRUE))
  parts <- cut_at_seams(window_edges(1, result$clusters), result$axes)
  expect_identical(c(parts$x0, parts$x1), c(23.25, 0, 24, 1.25))
})

test_that("a cluster in the corner of a torus is plotted in four parts", {
  spots <- cbind(c(9.8, 0.1, 9.9, 5), c(9.9, 0.2, 0.1, 5))
  result <- scan_test(
    spots, c(1, 1),
    points = TRUE, region = c(10, 10), boundary = "torus", rel_error = 0.1, seed = 1
  )
  expect_identical(ncol(cut_at_seams(window_edges(1, result$clusters), result$axes)$x0), 4L)
  withr::local_pdf(NULL)
  expect_no_error(plot(result))
})

test_that("a range finds the length of a cluster or a gap", {
  extent_of <- function(alternative) {
    scan_test(
      c(0.5, 1, 1.5, 2, 2.5, 9, 9.5), "1:8",
      points = TRUE, region = 10, alternative = alternative, rel_error = 0.1, seed = 1
    )$clusters$extent[1]
  }
  expect_identical(c(extent_of("greater"), extent_of("less")), c(2, 6.5))
})

test_that("a Poisson process has a waiting time", {
  waited <- pscan(1, "poisson-process:0.5", window = 2, statistic = "waiting-time:2")
  expect_equal(c(waited), 1 - 1.5 * exp(-0.5))
})
