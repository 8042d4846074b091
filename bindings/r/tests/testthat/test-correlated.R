test_that("normal cells take a correlation", {
  # By Sheppard's formula, two normals with correlation 1/2 are both negative with chance 1/3.
  p <- pscan(0, "normal:0,1", 2, 1, FALSE, correlation = "ar:0.5", seed = 1, confidence = sure)
  expect_within_error(p, 2 / 3)
  expect_refusal(pscan(0, "normal:0,1", 2, 1, correlation = "gaussian:-1"), "above 0")
})

test_that("a test fits the correlation, and names it", {
  withr::local_seed(1)
  series <- c(stats::arima.sim(list(ar = 0.6), 3000))
  result <- scan_test(series, 10, "normal", correlation = "ar", seed = 1)
  expect_equal(as.numeric(sub("ar:", "", result$correlation)), 0.6, tolerance = 0.08)
})
