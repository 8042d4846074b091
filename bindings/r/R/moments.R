# The mean, variance and median of S.

scan_moments <- function(model, region = NULL, window = NULL, ...) {
  options <- checked_options(list(...), estimation_options)
  keys <- c(problem(model, region, window), list(command = "dist", moments = TRUE))
  result <- run_seeded(keys, options)
  moments <- lapply(result$moments, as.double)
  # The engine's null is an infinite value, or an error with no bound.
  values <- c("mean", "variance", "median")
  moments[values] <- lapply(moments[values], function(x) if (is.na(x)) Inf else x)
  structure(as.data.frame(moments), seed = result$seed)
}
