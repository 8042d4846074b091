planted <- matrix(0, 6, 9)
planted[2:3, 5:7] <- 3 * lopsided_mask

test_both_routes("the test finds a cluster, and counts from 1", {
  result <- scan_test(planted, lopsided_mask, "poisson:0.5", seed = 1, confidence = sure)
  expect_s3_class(result, "htest")
  expect_identical(result$statistic, c(S = 12))
  expect_identical(result$data.name, "planted")
  expect_identical(result$clusters$origin, cbind(2, 5))
  expect_identical(result$clusters$extent, cbind(2, 3))
  expect_identical(result$clusters$expected, 4 * 0.5)

  p <- pscan(12 - 1, "poisson:0.5", dim(planted), lopsided_mask, FALSE, seed = 2, confidence = sure)
  expect_lte(abs(result$p.value - p), result$error + attr(p, "error"))
})

test_that("a family is fitted, and the reported seed repeats the result", {
  result <- scan_test(c(0, 1, 0, 3, 4, 0, 0, 0), 2, "poisson")
  expect_identical(c(result$null, result$null_source), c("poisson:1", "fitted"))
  again <- scan_test(c(0, 1, 0, 3, 4, 0, 0, 0), 2, "poisson", seed = result$seed)
  expect_identical(again, result)
})

test_that("printing shows a p-value below 2.2e-16, and the cluster", {
  result <- scan_test(10 * planted, lopsided_mask, "poisson:0.5", seed = 1)
  expect_output(print(result), "p-value: [0-9.]+e-1[0-9][0-9] \\+/- ")
  expect_output(print(result), "sum 120 where 2 is expected, window 2x3 weights at [2:3, 5:7]",
                fixed = TRUE)
  expect_output(print(result$clusters), "origin.1 origin.2")
})

test_that("the outline runs round the mask's cells", {
  # By hand: the cells [4, 7] and [4, 8].
  edges <- do.call(paste, outline(rbind(c(FALSE, TRUE, TRUE)), c(4, 6)))
  expect_setequal(edges, c(
    "6.5 3.5 7.5 3.5", "7.5 3.5 8.5 3.5", "6.5 4.5 7.5 4.5", "7.5 4.5 8.5 4.5",
    "6.5 3.5 6.5 4.5", "8.5 3.5 8.5 4.5"
  ))
})

test_that("data of every shape is plotted in its own coordinates", {
  withr::local_pdf(NULL)
  limits_of <- function(x, window) {
    plot(scan_test(x, window, "normal:0,1", iterations = 100), main = "A title")
    par("usr")
  }
  expect_identical(limits_of(planted, lopsided_mask)[3:4], c(6.5, 0.5))
  expect_identical(limits_of(planted / 7, "circle:1")[3:4], c(6.5, 0.5))
  expect_identical(limits_of(planted > 0, c(2, 2))[3:4], c(6.5, 0.5))
  expect_identical(limits_of(matrix(0.5, 1, 5), c(1, 2))[3:4], c(1.5, 0.5))
  expect_identical(limits_of(array(planted, c(3, 6, 3)), c(2, 2, 2))[3:4], c(3.5, 0.5))
  expect_gt(limits_of(c(planted), 4)[2], length(planted))
})

test_both_routes("a result has the total, the missing cells and the parts of its error", {
  result <- scan_test(c(1, NA, 4, 0, 2), 2, "poisson:1", iterations = 500, seed = 1)
  expect_identical(result[c("total", "missing")], list(total = 7, missing = 1))
  parts <- unlist(result[paste0(c("approximation", "interpolation", "simulation"), "_error")])
  expect_length(parts, 3)
  expect_lte(result$error, sum(parts) * (1 + 1e-12)) # for rounding
  whole <- scan_test(c(1, 4, 0, 2), 2, "poisson:1", seed = 1)
  expect_identical(whole[c("missing", "warnings")], list(missing = 0, warnings = character()))
})
