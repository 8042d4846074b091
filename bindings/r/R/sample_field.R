sample_field <- function(model, region = NULL, ..., cluster = NULL, cluster_model = NULL) {
  options <- checked_options(list(...), field_options)
  keys <- c(problem(model, region, NULL, cluster, cluster_model), command = "sample", field = TRUE)
  result <- run_seeded(keys, options, c(cluster_models = "cluster_model"))
  origin <- result[["cluster_origin"]]
  if (!is.null(result[["field"]])) {
    return(structure(as_grid(result$field), cluster_origin = if (!is.null(origin)) origin + 1))
  }
  axes <- length(sides_of(result$region))
  points <- if (is.null(result[["points"]])) matrix(0, 0, axes) else as_grid(result$points)
  structure(points, cluster_origin = origin)
}
