stop_scanstat <- function(text, class = NULL) {
  stop(errorCondition(text, class = c(class, "scanstat_error")))
}

stop_input <- function(...) {
  stop_scanstat(paste0(...), "scanstat_input_error")
}

check_flag <- function(flag) {
  if (!isTRUE(flag) && !isFALSE(flag)) {
    stop_input(deparse(substitute(flag)), ": want TRUE or FALSE")
  }
}

# Restates the engine's message with R's names for arguments, and its way of indexing cells.
in_r_terms <- function(text, argument_names) {
  for (key in names(argument_names)) {
    text <- sub(paste0("^", key, "(:| is )"), paste0(argument_names[[key]], "\\1"), text)
  }
  cells <- gregexpr("(\\[[0-9]+\\])+ \\(counted from 0\\)", text)
  regmatches(text, cells) <- lapply(regmatches(text, cells), function(places) {
    indices <- regmatches(places, gregexpr("[0-9]+(?=\\])", places, perl = TRUE))
    vapply(indices, function(index) sprintf("[%s]", toString(as.integer(index) + 1L)), "")
  })
  rows <- regexpr("rows, counted from 0: [0-9]+(, [0-9]+)*", text)
  regmatches(text, rows) <- vapply(regmatches(text, rows), function(phrase) {
    paste("rows:", toString(as.integer(strsplit(sub(".*: ", "", phrase), ", ")[[1]]) + 1L))
  }, "")
  text
}
