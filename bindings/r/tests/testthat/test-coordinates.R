counts <- c(1, 0, 2, 1, 6, 7, 5, 1, 0, 1, 2, 1) # the best three are cells 5 to 7
days <- as.Date("2024-02-25") + 0:11
tested <- function(x, window, ...) scan_test(x, window, "poisson:2", seed = 1, ...)
ends <- function(...) as.list(tested(...)$clusters$coordinates)

test_both_routes("clusters have the names and dimnames of their cells", {
  named <- setNames(counts, month.abb)
  expect_identical(ends(named, 3), list(cell_first = "May", cell_last = "Jul"))
  cells <- matrix(counts, 4, dimnames = list(site = letters[1:4], NULL))
  expect_identical(ends(cells, c(3, 1)), list(site_first = "a", site_last = "c"))
  expect_identical(ends(data.frame(cells), c(3, 1))$column_last, "X2")
  expect_identical(ends(c(N = 5, E = 1, S = 2, W = 6), 2, boundary = "torus")$cell_last, "N")
  expect_null(tested(counts, 3)$clusters$coordinates)
})

test_both_routes("a dated series takes a length of time", {
  want <- list(date_first = days[5], date_last = days[7])
  frame <- data.frame(date = days, n = counts)
  expect_identical(ends(frame, "3d"), want)
  expect_identical(ends(frame[c(7:12, 1:6), ], "2d:5d", rel_error = 0.2), want)
  expect_identical(ends(frame[2:1], as.difftime(3, units = "days"), points = FALSE), want)
  expect_identical(ends(setNames(counts, days), "3d"), want)
  expect_identical(tested(frame, "3d")$p.value, tested(counts, 3)$p.value)
  expect_output(print(tested(frame, "3d")), "that is date 2024-02-29 to 2024-03-02")
})

test_that("a baseline is put in order with its series", {
  frame <- data.frame(date = days, n = counts)[12:1, ]
  result <- scan_test(frame, "3d", "poisson", baseline = 12:1 / 3, seed = 1, rel_error = 0.2)
  expect_equal(result$clusters$expected, sum(5:7) / 3)
})

test_that("a ts has its times", {
  quarters <- ts(counts, start = 2020, frequency = 4)
  expect_equal(ends(quarters, "9mo"), list(time_first = 2021, time_last = 2021.5))
  expect_refusal(tested(ts(counts), "3y"), "needs dates")
})

test_that("a gap in the dates is never passed over", {
  onsets <- table(rep(days, counts))
  expect_refusal(tested(onsets, "3d"), "gap between 2024-02-25 and 2024-02-27")
  expect_warning(tested(onsets, 3), "not evenly spaced")
})
