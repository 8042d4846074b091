# Prints what the installed R package offers, a line for each thing. See conftest.py.
library(scanstat)

list_arguments <- function(name, fun) {
  arguments <- names(formals(fun))
  named <- cumsum(arguments == "...") > 0
  places <- ifelse(named, "", paste0(" at ", seq_along(arguments)))
  writeLines(sprintf("r %s(%s)%s", name, arguments, places))
}

methods <- getNamespaceInfo("scanstat", "S3methods")
for (method in paste0(methods[, 1], ".", methods[, 2])) {
  writeLines(paste("r method", method))
  list_arguments(method, getFromNamespace(method, "scanstat"))
}

problem <- list("poisson:1", 9, 2)
planted <- list(cluster = 2, cluster_model = "poisson:9")
towns <- data.frame(km = 1:3, n = c(9, 1, 1), of = 99)
columns <- list(coords = "km", value = "n", population = "of")
calls <- list(
  scan_areas = c(list(towns), columns), critical_areas = c(list(towns), columns),
  power_areas = c(list(towns, 1, "risk:2"), columns),
  dscan = c(1, problem), pscan = c(1, problem), qscan = c(0.5, problem), rscan = c(1, problem),
  scan_distribution = problem, scan_moments = problem,
  power_scan_test = c(problem, planted),
  sample_field = c(problem[1:2], planted),
  # Dated events give a cluster the most columns.
  scan_test = list(.Date(c(1, 2, 7)), 2, region = .Date(c(0, 9))),
  window_sums = list(1:3, 2), window_weights = list(2), scanstat_info = list(),
  scanstat_run = list(list(command = "window", window = "2"))
)

list_result <- function(name, result) {
  for_plot <- c("scanned", "band")
  extras <- setdiff(names(attributes(result)), c("names", "row.names", "class", "dim", for_plot))
  writeLines(c(
    sprintf("r %s class %s", name, oldClass(result)), sprintf("r %s attribute %s", name, extras),
    sprintf("r %s$%s", name, names(result))
  ))
  for (field in names(Filter(is.data.frame, result))) {
    list_result(paste0(name, "$", field), result[[field]])
  }
}

for (name in getNamespaceExports("scanstat")) {
  fun <- getExportedValue("scanstat", name)
  writeLines(paste("r", name))
  list_arguments(name, fun)
  stopifnot("give each function a call above" = name %in% names(calls))
  list_result(name, do.call(name, calls[[name]]))
  if ("..." %in% names(formals(fun))) {
    # The refusal of an unknown option names those that are known.
    refusal <- tryCatch(do.call(name, c(calls[[name]], unknown = 1)), error = identity)
    options <- strsplit(sub(".*want one of ", "", conditionMessage(refusal)), ", ")[[1]]
    writeLines(sprintf("r %s(%s)", name, options))
  }
}

list_result("scan_test$clusters", scan_test(c(a = 1, b = 7), 1, "poisson:1")$clusters["coordinates"])

# The first lacks a window, and the second warns that it lacks a region.
for (window in list(NULL, 2)) {
  condition <- tryCatch(scan_test(.Date(c(1, 2, 7)), window), condition = identity)
  writeLines(paste("r condition", grep("^scanstat", class(condition), value = TRUE)))
}
