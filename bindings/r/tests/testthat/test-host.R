some_results <- function(seed) {
  x <- matrix(sin((1:60)^2), 6, 10)
  weights <- rbind(1:3, 0:2) / 7
  list(
    pscan(14:16, "poisson:1", c(20, 30), c(3, 2), seed = seed, iterations = 2000),
    rscan(100, "normal:0,1", 50, 3, seed = seed),
    scan_test(x, weights, seed = seed, iterations = 2000),
    window_sums(x, weights)
  )
}

test_that("the engine has the package's version", {
  info <- scanstat_info()
  expect_identical(info$version, format(packageVersion("scanstat")))
  expect_true(info$backends$available[info$backends$name == info$backend])
})

test_that("forked workers get the same bits after the parent has used the library", {
  skip_on_os("windows")
  in_parent <- lapply(1:4, some_results)
  expect_identical(parallel::mclapply(1:4, some_results, mc.cores = 2), in_parent)
  expect_identical(some_results(1), in_parent[[1]])
})

test_both_routes("an interrupt stops the work, and the session goes on", {
  skip_on_os("windows")
  before <- some_results(1)
  outcome <- tryCatch({
    system(sprintf("(sleep 0.5; kill -INT %d)", Sys.getpid()), wait = FALSE)
    run_endless()
  }, interrupt = function(condition) "interrupted")
  expect_identical(outcome, "interrupted")
  expect_identical(some_results(1), before)
})

test_that("long work shows its progress when asked", {
  text <- capture.output(
    invisible(suppressWarnings(run_endless(time_limit = 2.5, progress = TRUE))),
    type = "message"
  )
  expect_match(paste(text, collapse = ""), "%, about [0-9]+ s left")
})

test_that("SCANSTAT_SUBPROCESS keeps Go out of the process", {
  skip_if_not(file.exists("/proc/self/maps"), "it needs Linux's /proc")
  output <- output_of_new_session(quote({
    for (setting in 1:0) {
      Sys.setenv(SCANSTAT_SUBPROCESS = setting)
      total <- window_sums(1:2, 2)
      writeLines(paste(total, any(grepl("libscanstat", readLines("/proc/self/maps")))))
    }
  }))
  expect_identical(output, c("3 FALSE", "3 TRUE"))
})

test_that("profiling does not end the session", {
  output <- output_of_new_session(quote({
    work <- function() rscan(20000, "poisson:1", c(50, 50), c(5, 5), seed = 1)
    before <- work()
    Rprof(tempfile(), interval = 0.001)
    writeLines(format(all(replicate(5, work()) == before)))
  }))
  expect_identical(output, "TRUE")
})

test_that("a panic is an error, and the session goes on", {
  faulty <- Sys.getenv("SCANSTAT_FAULTY_LIBRARY")
  skip_if(faulty == "", "it needs the library that make test-r builds")
  output <- output_of_new_session(bquote({
    scanstat:::use_library(.(faulty))
    for (model in c("fault:job", "fault:result")) {
      writeLines(tryCatch(pscan(1, model, 9, 2), scanstat_error = conditionMessage))
    }
    writeLines(format(window_sums(1:2, 2)))
  }))
  expect_match(output[1:2], "^internal error: ")
  expect_identical(output[-(1:2)], "3")
})
