# The d/p/q/r family of S, the largest window sum.

# A cdf below this has lost a digit as 1 - sf, and is worth a run of its own.
small_cdf <- 0.1
# A quantile needs fewer digits, as the cdf is steep there.
small_level <- 0.01
# What results call an S whose low values reject.
smallest_sum <- "smallest-sum"

dscan <- function(x, model, region = NULL, window = NULL, log = FALSE, ...) {
  options <- checked_options(list(...), table_options)
  x <- as_numbers(x, "x")
  check_flag(log)
  rows <- dist_rows(x, c(problem(model, region, window), pmf = TRUE), options, c(at = "x"))
  mass <- among_thresholds(x, column(rows, "pmf"), at_infinity = 0)
  with_accuracy(if (log) base::log(mass) else mass, x, rows, "pmf_error")
}

pscan <- function(q, model, region = NULL, window = NULL, lower.tail = TRUE, log.p = FALSE, ...) {
  options <- checked_options(list(...), probability_options)
  q <- as_numbers(q, "q")
  check_flag(lower.tail)
  check_flag(log.p)
  keys <- problem(model, region, window)
  options <- with_seed(options)
  rows <- without_cdf_warning(dist_rows(q, keys, options, c(at = "q")))
  small <- which(column(rows, "cdf") > 0 & column(rows, "cdf") < small_cdf)
  if ((lower.tail || log.p) && length(small) > 0) {
    at <- column(rows[small], "t")
    rows[small] <- dist_rows(at, c(keys, lower_tail = TRUE), for_second_run(options), c(at = "q"))
  }
  cdf <- among_thresholds(q, column(rows, "cdf"), at_infinity = q > 0)
  sf <- among_thresholds(q, column(rows, "sf"), at_infinity = q < 0)
  p <- if (lower.tail) cdf else sf
  if (log.p) {
    # Near 1, only the other tail has the digits.
    p <- ifelse(p > 0.5, log1p(-if (lower.tail) sf else cdf), log(p))
  }
  with_accuracy(p, q, rows, "error")
}

qscan <- function(p, model, region = NULL, window = NULL, lower.tail = TRUE, log.p = FALSE, ...) {
  options <- checked_options(list(...), estimation_options)
  p <- as_numbers(p, "p")
  check_flag(lower.tail)
  check_flag(log.p)
  ends <- if (log.p) c(-Inf, 0) else c(0, 1)
  inside <- which(p > ends[1] & p < ends[2])
  keys <- problem(model, region, window)
  result <- if (length(inside) == 0) {
    run_for_support(keys, options)
  } else {
    run_for_quantiles(as.double(p[inside]), lower.tail, log.p, keys, with_seed(options))
  }

  support <- c(result$support$min, result$support$max)
  support[is.na(support)] <- c(-Inf, Inf)[is.na(support)]
  q <- (if (lower.tail) support else rev(support))[match(p, ends)]
  q[inside] <- column(result$rows, "critical")
  outside <- which(p < ends[1] | p > ends[2])
  if (length(outside) > 0) {
    warning("NaNs produced")
  }
  q[c(outside, which(is.nan(p)))] <- NaN
  shaped_like(q, p)
}

rscan <- function(n, model, region = NULL, window = NULL, ..., cluster = NULL,
                  cluster_model = NULL) {
  options <- checked_options(list(...), draw_options)
  n <- if (length(n) == 1) as_numbers(n, "n") else length(n)
  keys <- problem(model, region, window, cluster, cluster_model)
  if (isTRUE(n == 0)) {
    return(numeric())
  }
  argument_names <- c(draws = "n", cluster_models = "cluster_model")
  run_seeded(c(keys, list(command = "sample", draws = n)), options, argument_names)$draws
}

scan_distribution <- function(model, region = NULL, window = NULL, at = NULL, ...) {
  options <- checked_options(list(...), table_options)
  if (!is.null(at) && length(at) == 0) {
    stop_input("at: want at least one value, or NULL")
  }
  keys <- c(problem(model, region, window), list(command = "dist", at = at))
  result <- run_seeded(keys, options)
  types <- list(
    t = 0, cdf = 0, sf = 0, error = 0, lower = 0, upper = 0, method = "", iterations = 0,
    converged = NA, approximation_error = 0, interpolation_error = 0, simulation_error = 0,
    e_app = 0, e_sf = 0, e_sapp = 0
  )
  structure(
    Map(column, field = names(types), type = types, MoreArgs = list(rows = result$rows)),
    row.names = seq_along(result$rows),
    seed = result$seed,
    class = c("scan_distribution", "data.frame")
  )
}

# A small level of the cdf is asked for as it is, since 1 - p would lose its digits.
run_for_quantiles <- function(p, lower.tail, log.p, keys, options) {
  given <- if (log.p) exp(p) else p
  other <- if (log.p) -expm1(p) else 1 - p
  cdf <- if (lower.tail) given else other
  sf <- if (lower.tail) other else given
  is_low <- cdf < small_level & (lower.tail || log.p)
  # A checkpoint of format 1 opens only for a run of all its levels.
  is_in_first_run <- !is_low | (!is.null(options[["checkpoint"]]) & sf < 1)
  if (is_smallest_sum(keys, options)) { # whose critical values are not those of its upper tail
    is_low[] <- TRUE
    is_in_first_run[] <- FALSE
  }
  ask <- function(alpha, lower_tail, options) {
    own <- list(command = "critical", alpha = alpha, lower_tail = lower_tail)
    tail <- if (lower_tail) "lower" else "upper"
    run_seeded(c(keys, own), options, c(alpha = paste("the", tail, "tail of p")))
  }
  rows <- vector("list", length(p))
  if (any(is_in_first_run)) {
    result <- ask(sf[is_in_first_run], FALSE, options)
    rows[is_in_first_run] <- result$rows
    options <- for_second_run(options)
  }
  if (any(is_low)) {
    result <- ask(cdf[is_low], TRUE, options)
    rows[is_low] <- result$rows
  }
  list(support = result$support, rows = rows)
}

is_smallest_sum <- function(keys, options) {
  identical(options[["alternative"]], "less") &&
    identical(run_without_work(keys, options)[["statistic_name"]], smallest_sum)
}

# A checkpoint holds one run, so that of the lower tail has its own.
for_second_run <- function(options) {
  if (!is.null(options[["checkpoint"]])) {
    options$checkpoint <- paste0(options$checkpoint, ".lower-tail")
  }
  options
}

# The engine warns of a cdf that it cannot resolve even when the caller is not given that cdf.
without_cdf_warning <- function(code) {
  withCallingHandlers(code, scanstat_warning = function(condition) {
    if (grepl("the cdf is too small to resolve", conditionMessage(condition), fixed = TRUE)) {
      invokeRestart("muffleWarning")
    }
  })
}

# The rows of the finite thresholds. The problem is checked even if there are none.
dist_rows <- function(thresholds, keys, options, argument_names) {
  at <- as.double(thresholds[is.finite(thresholds)])
  if (length(at) == 0) {
    return(run_for_support(keys, options)$rows)
  }
  run_seeded(c(keys, list(command = "dist", at = at)), options, argument_names)$rows
}

run_for_support <- function(keys, options) run_without_work(keys, options)["support"]

# The engine describes S only with a probability, so ask for one that takes no work.
run_without_work <- function(keys, options) {
  keys <- c(keys, list(command = "dist", at = -.Machine$double.xmax))
  options[c("checkpoint", "cl")] <- NULL
  without_cdf_warning(run_seeded(keys, options))
}

# Lays the values for the finite thresholds among the others. NA and NaN stay as they are.
among_thresholds <- function(thresholds, values, at_infinity) {
  all <- as.double(thresholds)
  infinite <- is.infinite(all)
  all[is.finite(all)] <- values
  all[infinite] <- rep_len(at_infinity, length(all))[infinite]
  all
}

with_accuracy <- function(p, thresholds, rows, error_field) {
  method <- rep(NA_character_, length(p))
  method[is.finite(thresholds)] <- column(rows, "method", "")
  p <- shaped_like(as.double(p), thresholds)
  attr(p, "error") <- among_thresholds(thresholds, column(rows, error_field), at_infinity = 0)
  attr(p, "method") <- method
  p
}
