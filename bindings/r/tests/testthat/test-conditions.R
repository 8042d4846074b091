test_both_routes("bad input names the R argument", {
  expect_refusal(pscan(1, "poisson:-1", 9, 2), "^model is \"poisson:-1\"")
  expect_refusal(pscan(numeric(), "poisson:-1", 9, 2), "^model")
  expect_refusal(pscan(1, c("uniform", "uniform"), 9, 2), "^model")
  expect_refusal(pscan(1, "uniform", c(9, NA), 2), "^region")
  expect_refusal(pscan(1, "uniform", 9, 2.5), "^window")
  expect_refusal(pscan(1, "uniform", 9, list(list(1, 2))), "^window")
  expect_refusal(pscan(1, "uniform", 9, "file:mask.csv"), "read the file in R")
  expect_refusal(pscan("1", "uniform", 9, 2), "^q: want numbers")
  expect_refusal(pscan(1, "uniform", 9, 2, lower.tail = NA), "^lower.tail")
  expect_refusal(qscan(1e-300, "uniform", 9, 2, lower.tail = FALSE), "^the upper tail of p")
  expect_refusal(rscan(-1, "uniform", 9, 2), "^n is \"-1\"")
  expect_refusal(scan_test(factor(1:4), 2), "^x")
  expect_refusal(scan_test(numeric(), 2), "^x")
  expect_refusal(scan_test(array(0, rep(2, 4)), 2), "^x")
})

test_both_routes("a bad option is never ignored", {
  with_options <- function(...) pscan(1, "uniform", 9, 2, TRUE, FALSE, ...)
  # Keys of the engine that this function would ignore, and starts of inner arguments.
  for (name in c("sed", "at", "pmf", "k", "t", "argument_names")) {
    expect_refusal(do.call(with_options, structure(list(TRUE), names = name)), "unknown option")
  }
  expect_refusal(with_options(1), "must be named")
  expect_refusal(with_options(seed = 1, seed = 2), "^seed: it is given twice")
  for (seed in list(NA, NA_integer_, NaN, Inf, 1.5, -1, 1:2, "1", sum, list(NULL))) {
    expect_refusal(with_options(seed = seed), "^seed")
  }
})

test_both_routes("a missing cell is named as R would index it", {
  for (missing in list(NA, NA_integer_, NA_real_, Inf)) {
    x <- matrix(TRUE, 3, 4)
    x[2, 3] <- missing
    expect_refusal(window_sums(x, c(2, 2)), "^x.* cell \\[2, 3\\] is ")
  }
})

test_both_routes("awkward text reaches the engine whole", {
  # The engine quotes the value as Go does.
  error <- expect_refusal(pscan(1, "a\"b\\c\n\u00e9", 9, 2), "^model")
  expect_match(conditionMessage(error), "\"a\\\"b\\\\c\\n\u00e9\"", fixed = TRUE)
})

test_both_routes("the engine's warnings are R's", {
  expect_warning(
    pscan(45, "poisson:1", c(50, 50), c(5, 5), rel_error = 1e-6, time_limit = 0.05),
    "time limit", class = "scanstat_warning"
  )
})

test_that("replies are read exactly, and one that is cut short is an error", {
  read <- function(json) .Call(c_read_json, charToRaw(json))
  json <- '{"a":[0.1,-5e-324],"b":[],"c":[{"d":null},true],"e":"\\"\\n\\u0001\\u00e9\\u2028"}'
  expect_identical(read(json), list(
    a = c(1 / 10, -2^-1074), b = list(), c = list(list(d = NA_real_), TRUE),
    e = "\"\n\u0001\u00e9\u2028"
  ))
  for (end in seq_len(nchar(json)) - 1) {
    expect_error(read(substr(json, 1, end)), "not JSON")
  }
  expect_error(read(strrep("[", 1e6)), "not JSON")
})

test_that("a command that cannot be run is a failure", {
  reply <- ask_command(list(command = "info"), executable = tempfile())
  expect_identical(reply$status, "failed")
  expect_match(reply$value, "could not be run")
})
