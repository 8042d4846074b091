test_that("a Markov chain and runs of equal cells are models like any other", {
  # By hand: a cell is 1 with chance 3/7, and the next two with chance 0.6 each.
  expect_equal(c(pscan(2, "markov:0.3,0.6", 3, 3, lower.tail = FALSE)), 3 / 7 * 0.36)
  expect_equal(c(scan_test(c(1, 1, 1), 3, model = "markov:0.3,0.6")$p.value), 3 / 7 * 0.36)
  # Only 2 of the 32 strings of five bits alternate.
  expect_equal(c(pscan(1, "bernoulli:0.5", 5, statistic = "longest-equal")), 2 / 32)
})

test_both_routes("moments are those of the formulas, or infinite", {
  # Feller: the wait for two heads in a row has mean 6 and variance 22.
  wait <- scan_moments("bernoulli:0.5", window = 2, statistic = "waiting-time:2")
  expect_equal(c(wait$mean, wait$variance, wait$median), c(6, 22, 4))
  expect_lte(abs(wait$mean - 6), wait$mean_error)
  endless <- scan_moments("bernoulli:0.5", window = 2, statistic = "waiting-time:3")
  expect_identical(endless$mean, Inf)
  expect_identical(scan_moments("bernoulli:0.1", 99, 5, method = "product")$mean_error, NA_real_)
})
