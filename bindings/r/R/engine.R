# The two routes to the engine: the library, and the command where Go cannot run in this process.

state <- new.env()

# Runs a request and returns its result as a list.
#
# `keys` are the request's own, and `options` the user's, most of which are named as keys too.
# `argument_names` gives the name of the R argument behind each key that has another.
run_engine <- function(keys, options = list(), argument_names = character()) {
  progress <- if (is.null(options[["progress"]])) interactive() else options[["progress"]]
  check_flag(progress)
  is_key <- !names(options) %in% c("progress", "cl", "score", "transform", "block")
  request <- new_request(keys, options[is_key])
  cl <- options[["cl"]]
  reply <- if (!all(vapply(options[c("score", "transform", "block")], is.null, NA))) {
    if (!is.null(cl)) {
      stop_input("cl: a score or transform runs in this session only")
    }
    argument_names <- c(argument_names, transform = "block")
    ask_in_batches(request, options[["score"]], options[["transform"]], options[["block"]])
  } else if (!is.null(cl)) {
    ask_cluster(request, cl, progress)
  } else {
    ask_engine(request, progress)
  }
  result_of(reply, argument_names)
}

# Signals a reply's error or its warnings.
result_of <- function(reply, argument_names = character()) {
  switch(reply$status,
    "bad input" = stop_input(in_r_terms(reply$value, argument_names)),
    "failed" = stop_scanstat(reply$value)
  )
  for (text in reply$value$warnings) {
    warning(warningCondition(in_r_terms(text, argument_names), class = "scanstat_warning"))
  }
  reply$value
}

run_seeded <- function(keys, options, argument_names = character()) {
  run_engine(keys, with_seed(options), argument_names)
}

# A reply has a status, a value that is the result or an error's text, and the result's JSON.
ask_engine <- function(request, progress = FALSE) {
  reply <- if (may_use_library()) ask_library(request, progress)
  if (is.null(reply) || reply$status == "forked") ask_command(request) else reply
}

# Whether a reply is a step on the way to a result: a "batch" or a "shard".
is_step <- function(reply, command) {
  reply$status == "ok" && reply$value$command == command
}

may_use_library <- function() {
  Sys.getenv("SCANSTAT_SUBPROCESS") %in% c("", "0") && !.Call(c_is_profiling)
}

on_windows <- function() {
  .Platform$OS.type == "windows"
}

engine_file <- function(name, name_on_windows) {
  if (on_windows()) {
    name <- name_on_windows
  }
  system.file("engine", name, package = "scanstat", mustWork = TRUE)
}

use_library <- function(path) {
  .Call(c_load_library, normalizePath(path))
  state$has_library <- TRUE
}

ask_library <- function(request, progress) {
  if (is.null(state$has_library)) {
    use_library(engine_file("libscanstat.so.0", "libscanstat.dll"))
  }
  by_pointer <- vapply(request, is_cells, NA)
  .Call(c_run_in_library, json_object(request[!by_pointer]), request[by_pointer], progress)
}

ask_command <- function(request, executable = engine_file("scanstat", "scanstat.exe")) {
  files <- tempfile(c("request", "result", "messages"), tempdir(check = TRUE))
  on.exit(unlink(files))
  writeLines(json_object(request), files[1], useBytes = TRUE)
  status <- if (on_windows()) {
    system2(executable, c("run", "-"), stdin = files[1], stdout = files[2], stderr = files[3])
  } else {
    .Call(c_run_command, executable, files)
  }
  if (status == 0) {
    return(read_reply(files[2]))
  }
  text <- if (file.exists(files[3])) readLines(files[3], encoding = "UTF-8", warn = FALSE)
  if (length(text) == 0) {
    text <- paste(executable, "could not be run, or was killed")
  }
  list(status = if (status == 2) "bad input" else "failed", value = sub("^scanstat: ", "", text[1]))
}

read_reply <- function(file) {
  bytes <- readBin(file, "raw", file.size(file))
  json <- rawToChar(bytes)
  Encoding(json) <- "UTF-8"
  list(status = "ok", value = .Call(c_read_json, bytes), json = json)
}

# One field of each of a result's rows, and NA where it is left out.
column <- function(rows, field, type = 0) {
  vapply(rows, function(row) if (is.null(row[[field]])) type[NA_integer_] else row[[field]], type)
}
