# Expected values are by enumeration.
chances <- c(0.1, 0.7, 0.3, 0.9, 0.5, 0.2, 0.6)
fields <- as.matrix(expand.grid(rep(list(0:1), 7)))
sums <- fields[, 1:5] + fields[, 2:6] + fields[, 3:7]
masses <- function(p) apply(fields, 1, function(x) prod(dbinom(x, 1, p)))
cdf_of <- function(s, p = chances) vapply(0:3, function(t) sum(masses(p)[s <= t]), 0)

test_that("unequal chances agree with enumeration", {
  got <- pscan(0:3, "bernoulli", window = 3, baseline = chances)
  expect_equal(c(got), cdf_of(apply(sums, 1, max)))
  power <- power_scan_test("bernoulli", window = 3, cluster = 7, cluster_model = "risk:3",
                           sig.level = 0.5, baseline = chances, seed = 1)
  want <- 1 - cdf_of(apply(sums, 1, max), 3 * chances / (1 + 2 * chances))[power$critical + 1]
  expect_lt(abs(power$power - want), 2 * power$error)
})

test_that("the smallest sum has its own quantiles", {
  low <- function(f, x, ...) {
    f(x, "bernoulli", window = 3, baseline = chances, alternative = "less", ...)
  }
  cdf <- cdf_of(apply(sums, 1, min))
  levels <- c(0.001, 0.3, 0.5, 0.95)
  expect_equal(c(low(pscan, 0:3)), cdf)
  expect_equal(low(qscan, levels), findInterval(levels, cdf))
  expect_equal(low(qscan, 1 - levels, lower.tail = FALSE), findInterval(levels, cdf))
})

test_that("a drawn field is tested as it was planned", {
  means <- matrix(seq(1, 3, length.out = 60), 6)
  means[3, 4] <- NA
  field <- sample_field("poisson", baseline = means, total = 150, seed = 1)
  expect_equal(sum(field, na.rm = TRUE), 150)
  expect_equal(is.na(field), is.na(means))

  windows <- list("1:2x2:3", c(3, 3))
  result <- scan_test(field, windows, "poisson", baseline = means, conditional = TRUE,
                      alternative = "two-sided", max_clusters = 6, seed = 1)
  expect_equal(result$clusters$side, with(result$clusters, ifelse(sum > expected, "high", "low")))
  expect_output(print(result), "low cluster")
  drawn <- rscan(1, "poisson", window = windows, baseline = as.data.frame(means), total = 150,
                 alternative = "two-sided", seed = 1)
  expect_equal(drawn, unname(result$statistic))
})
