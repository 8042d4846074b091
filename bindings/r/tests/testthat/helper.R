# Runs a test through the library, and again through the command.
test_both_routes <- function(description, code) {
  code <- substitute(code)
  for (route in c("library", "command")) {
    withr::with_envvar(
      c(SCANSTAT_SUBPROCESS = if (route == "command") "1" else "0"),
      eval(bquote(testthat::test_that(.(paste0(description, " (", route, ")")), .(code))),
           parent.frame())
    )
  }
}

# At this level a correct estimate misses its error once in a million.
sure <- 0.999999

expect_within_error <- function(p, want) {
  testthat::expect_true(all(abs(p - want) <= attr(p, "error") + 1e-15)) # for rounding
  testthat::expect_lt(max(attr(p, "error")), 0.05)
}

expect_refusal <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "scanstat_input_error")
}

# The oracle for window sums: the definition, one position at a time.
sums_by_definition <- function(x, weights) {
  sums <- array(0, dim(x) - dim(weights) + 1)
  offsets <- arrayInd(seq_along(weights), dim(weights)) - 1
  for (i in seq_along(sums)) {
    sums[i] <- sum(x[sweep(offsets, 2, arrayInd(i, dim(sums)), "+")] * as.vector(weights))
  }
  sums
}

# It differs from its transpose and from each of its mirror images.
lopsided_mask <- rbind(c(1, 1, 1), c(0, 0, 1))

simulated <- function(q, region, window, ...) {
  pscan(q, "bernoulli:0.2", region, window, FALSE, ..., seed = 1, confidence = sure,
        method = "montecarlo", iterations = 20000)
}

# Hours of work.
run_endless <- function(...) {
  pscan(45, "poisson:1", c(50, 50), c(5, 5), method = "montecarlo", iterations = 1e11, ...)
}

# What a new R process prints, with the package attached.
output_of_new_session <- function(code) {
  script <- withr::local_tempfile(lines = c("library(scanstat)", deparse(code)))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE, stderr = TRUE)
}
