# `cl` is named here, or R would take it for the start of `cluster`.
power_scan_test <- function(model, region = NULL, window, cluster, cluster_model, sig.level = NULL,
                            ..., cl = NULL) {
  options <- checked_options(list(..., cl = cl), estimation_options)
  keys <- c(
    problem(model, region, window, cluster, cluster_model),
    list(command = "power", alpha = sig.level)
  )
  run_power(keys, options)
}

run_power <- function(keys, options) {
  result <- run_seeded(keys, options, c(alpha = "sig.level", cluster_models = "cluster_model"))
  side <- if (identical(result[["statistic_name"]], smallest_sum)) "<" else ">"
  structure(
    list(
      model = result$model,
      region = result$region,
      window = result$window,
      cluster = result$cluster,
      cluster_model = column(result$rows, "cluster_model", ""),
      sig.level = result$alpha,
      critical = result$critical,
      size = result$size,
      size_error = result$error,
      power = column(result$rows, "power"),
      error = column(result$rows, "error"),
      note = paste("the test rejects when S", side, "critical, and size is its true level"),
      method = "Scan test power calculation"
    ),
    seed = result$seed, # not an element, which would print rounded
    # For plot alone, so its form may change.
    band = list(lower = column(result$rows, "lower"), upper = column(result$rows, "upper")),
    class = c("power_scan_test", "power.htest")
  )
}
