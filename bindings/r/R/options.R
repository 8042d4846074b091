# The options that functions take in `...`. Their checks and defaults are the engine's.

machine_options <- c("threads", "backend", "progress")
field_options <- c(
  "baseline", "conditional", "total", "filter", "correlation", "boundary", "seed", machine_options
)
draw_options <- c("statistic", "alternative", field_options)
accuracy_options <- c(
  "method", "rel_error", "iterations", "time_limit", "confidence", "checkpoint", "cl"
)
estimation_options <- c(draw_options, accuracy_options)
probability_options <- c(estimation_options, "score", "transform", "block")
table_options <- c(probability_options, "lower_tail")
test_options <- c("max_clusters", setdiff(estimation_options, c("baseline", "total")))
area_table_options <- c(
  "id", "coords", "time", "value", "population", "controls", "expected", "covariates",
  "locations", "census", "centres", "zones", "neighbours"
)
area_options <- c(
  area_table_options, "model", "alternative", "lonlat", "scan", "max_share", "max_radius",
  "max_locations", "ellipses", "penalty", "period", "interval", "min_duration", "max_duration",
  "prospective", "weekdays", "min_cases", "seed", machine_options, accuracy_options
)

# Options travel on as a list: in `...`, R would match a misspelt one to an inner argument.
checked_options <- function(options, known) {
  if (sum(nzchar(names(options))) < length(options)) {
    stop_input("every option must be named, such as seed = 1")
  }
  for (name in names(options)[!names(options) %in% known]) {
    stop_input(name, ": unknown option, want one of ", toString(known))
  }
  if (repeated <- anyDuplicated(names(options))) {
    stop_input(names(options)[repeated], ": it is given twice")
  }
  options
}

# The seed is drawn here when none is given, so that set.seed() governs.
with_seed <- function(options) {
  checkpoint <- options[["checkpoint"]]
  if (!is.null(checkpoint)) {
    if (!is.character(checkpoint) || length(checkpoint) != 1 || checkpoint %in% c(NA, "")) {
      stop_input("checkpoint: want the name of one file")
    }
    options$checkpoint <- path.expand(checkpoint)
  }
  if (is.null(options[["seed"]])) {
    # It is drawn even to resume, so that R's later random numbers do not depend on the file.
    options$seed <- c(saved_seed(checkpoint), sample.int(2^50, 1))[1]
  }
  options
}

# A file that cannot be read is left for the engine to refuse.
saved_seed <- function(checkpoint) {
  if (is.null(checkpoint) || !file.exists(checkpoint)) {
    return(NULL)
  }
  ignore <- function(condition) NULL
  tryCatch(as.double(read_reply(checkpoint)$value[["seed"]]), error = ignore, warning = ignore)
}
