on_coins <- function(call, at, ...) call(at, "bernoulli:0.5", 1000, 3, ...)

# The chance that 1000 tosses have no three heads in a row, by the tribonacci recurrence.
no_triple <- local({
  chances <- c(1, 1, 1)
  for (toss in 3:1000) {
    chances <- c(chances[-1], sum(chances / c(8, 4, 2)))
  }
  chances[3]
})

test_both_routes("a tiny cdf has its digits, and its own error", {
  p <- on_coins(pscan, c(-1, 2, 3))
  expect_equal(c(p) / c(1, no_triple, 1), c(0, 1, 1), tolerance = 1e-9)
  expect_lt(attr(p, "error")[2], 1e-9 * no_triple)
  expect_equal(c(on_coins(pscan, 2, log.p = TRUE)), log(no_triple))
  expect_equal(c(on_coins(pscan, 2, lower.tail = FALSE, log.p = TRUE)) / no_triple, -1)
  table <- scan_distribution("bernoulli:0.5", 1000, 3, 2, lower_tail = TRUE)
  expect_lt(table$error, 1e-9 * no_triple)
})

test_that("a simulated cdf has the relative error", {
  # The largest of 6 uniform numbers has the cdf t^6.
  larger <- function(x) pmax(x[, -1], x[, -ncol(x)])
  p <- pscan(0.4, "uniform", 6, 2, score = larger, rel_error = 0.1, confidence = sure, seed = 1)
  expect_within_error(p, 0.4^6)
  expect_lte(attr(p, "error"), 0.1 * p)
})

test_that("only the cdf warns that it is a bound", {
  expect_silent(on_coins(pscan, 0, lower.tail = FALSE))
  warnings <- capture_warnings(p <- on_coins(pscan, 0))
  expect_length(grep("too small to resolve", warnings), 1)
  expect_gte(p, 2^-1000)
})

test_that("quantiles come from the smaller tail", {
  levels <- c(0, 1e-200, 0.9, 0.99 * no_triple, 1.01 * no_triple, 1)
  expect_identical(on_coins(qscan, levels), c(0, 1, 3, 2, 3, 3))
  expect_identical(on_coins(qscan, log(levels), log.p = TRUE), c(0, 1, 3, 2, 3, 3))
  expect_identical(on_coins(qscan, -0.99 * no_triple, lower.tail = FALSE, log.p = TRUE), 2)
})

test_that("both runs resume from checkpoints", {
  for (case in list(list(pscan, c(0, 4)), list(qscan, c(0.008, 0.9)))) {
    file <- file.path(withr::local_tempdir(), "run.json")
    run <- function() {
      case[[1]](case[[2]], "normal:0,1", 8, 2, iterations = 2000, checkpoint = file)
    }
    expect_identical(run(), run()) # with the seed of the file
    expect_setequal(dir(dirname(file)), c("run.json", "run.json.lower-tail"))
  }
})

test_that("qscan resumes a checkpoint that holds all its levels as upper tails", {
  file <- file.path(withr::local_tempdir(), "run.json")
  run <- function(p, ...) qscan(p, "normal:0,1", 8, 2, iterations = 2000, checkpoint = file, ...)
  stored <- run(1 - c(0.008, 0.9), lower.tail = FALSE)
  expect_identical(run(c(0.008, 0.9))[2], stored[2])
})
