# Objects of other packages. make test-r installs the real ones, and fails on a skip.

test_that("a class that keeps other bits than its numbers is read as its numbers", {
  registerS3method("as.double", "halved", function(x, ...) 2 * as.double(unclass(x)))
  halved <- function(x) structure(x / 2, class = "halved")
  frame <- structure(list(halved(1:3), 4:6), names = 1:2, row.names = 1:3, class = "data.frame")
  expect_identical(window_sums(frame, c(1, 2)), cbind(c(5, 7, 9)))
  expect_identical(window_sums(halved(1:4), halved(2)), c(3, 5, 7))
  expect_identical(window_weights(frame), cbind(c(1, 2, 3), 4:6))
  expect_identical(qscan(halved(1), "bernoulli:0.5", 9, 4), 4)
  expect_refusal(window_sums(1:4, structure(2, class = "units")), "^window: its unit")
  expect_refusal(window_sums(data.frame(factor(1:4)), 2), "^x: want numbers, not factor")
})

test_that("an integer64 is refused until R can read it", {
  output <- output_of_new_session(quote({
    x <- structure(c(0, 5e-324), class = "integer64")
    writeLines(tryCatch(window_sums(x, 2), scanstat_input_error = conditionMessage))
  }))
  expect_match(output, "bit64")
})

test_that("integer64 columns are read", {
  skip_if_not_installed("bit64")
  frame <- data.frame(bit64::as.integer64(1:3), 4:6)
  expect_identical(window_sums(frame, bit64::as.integer64(1:2)), cbind(c(5, 7, 9)))
})

test_that("a sparse matrix is read", {
  skip_if_not_installed("Matrix")
  x <- rbind(c(0, 0, 3, 0), c(1, 0, 0, 7), c(0, 2, 0, 0))
  sparse <- function(x) Matrix::Matrix(x, sparse = TRUE)
  want <- sums_by_definition(x, lopsided_mask)
  expect_identical(window_sums(sparse(x), sparse(lopsided_mask)), want)
})

test_that("a duration is no number of cells", {
  expect_refusal(scan_test(1:20, as.difftime(1, units = "weeks")), "^window is \"7d\"")
})

test_that("the region of a ppp must lie inside its window", {
  # A 4 by 2 rectangle less its top right quarter, as a polygon with a hole and as pixels.
  outer <- list(x = c(0, 4, 4, 2, 2, 0), y = c(0, 0, 1, 1, 2, 2))
  hole <- list(x = c(3, 3, 3.5), y = c(0.25, 0.75, 0.25))
  polygon <- list(type = "polygonal", bdry = list(outer, hole))
  pixels <- list(
    type = "mask", m = rbind(c(TRUE, TRUE), c(TRUE, FALSE)),
    xcol = c(1, 3), yrow = c(0.5, 1.5), xstep = 2, ystep = 1
  )
  rectangle <- list(type = "rectangle", xrange = c(0, 2), yrange = c(0, 2))

  # By hand: the strip 1 < x < 5 meets 3 + 1 of the L, and the hole takes 1/8.
  strip <- cbind(c(1, 5), c(-1, 3))
  expect_equal(area_inside(polygon, strip), 4 - 1 / 8)
  expect_equal(area_inside(pixels, strip), 4)
  expect_equal(area_inside(rectangle, strip), 2)

  for (window in list(polygon, pixels, rectangle)) {
    pattern <- structure(list(window = window, x = c(0.5, 0.6), y = c(1.5, 1.6)), class = "ppp")
    run <- function(region) scan_test(pattern, c(1, 1), region = region, iterations = 100)
    expect_identical(run(c(2, 2))$statistic, c(S = 2))
    for (region in list(c(4, 2), "0:2.001x0:2", list(c(-1, 2), 2))) {
      expect_refusal(run(region), "^region: it must lie inside")
    }
  }
})

test_that("a real ppp is read", {
  skip_if_not_installed("spatstat.geom")
  ring <- spatstat.geom::setminus.owin(spatstat.geom::disc(3), spatstat.geom::disc(1))
  box <- spatstat.geom::owin(c(0.5, 2.9), c(-0.5, 2))
  ends <- cbind(box$xrange, box$yrange)
  # spatstat's own clipping is the oracle. It rounds vertices to about 1e-9 of the frame.
  want <- spatstat.geom::area(spatstat.geom::intersect.owin(ring, box))
  expect_equal(area_inside(ring, ends), want, tolerance = 1e-7)

  pattern <- spatstat.geom::ppp(c(1.2, 1.3, 2.4), c(0.1, 0.2, 0.9), window = ring)
  run <- function(x, ...) scan_test(x, c(0.2, 0.2), ..., iterations = 100, seed = 1)$clusters
  inside <- spatstat.geom::owin(c(1.1, 2.5), c(0, 1))
  want <- run(cbind(pattern$x, pattern$y), points = TRUE, region = "1.1:2.5x0:1")
  expect_identical(run(pattern, region = inside), want)
  expect_identical(run(pattern[inside]), want)
  expect_refusal(run(pattern, region = box), "must lie inside")
  expect_refusal(run(pattern, region = ring), "^region: want a rectangle")
})
