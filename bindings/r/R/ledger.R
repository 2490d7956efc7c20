# A ledger is only the path of its file.

ask_ledger <- function(ledger, asked, source = NULL, settings = list(), progress = FALSE) {
  path <- as_path(if (inherits(ledger, "benefair_ledger")) ledger$path else ledger, "ledger")
  perform(list(job = "ledger", path = path, asked = asked), source, settings, NULL, progress)
}

is_one_person <- function(data) {
  is.list(data) && !is.data.frame(data)
}

as_person <- function(values, settings) {
  if (length(settings) > 0) {
    refuse("settings are for reading a table, and not one person")
  }
  if (any(lengths(values) > 1) || sum(nzchar(names(values))) < length(values)) {
    refuse("give one person as a named list of single values, or several as a data frame")
  }
  lapply(values, function(value) {
    if (length(value) == 0 || is.na(value)) {
      NULL
    } else if (inherits(value, "POSIXt")) {
      format(as.POSIXct(value), "%Y-%m-%dT%H:%M:%SZ", tz = "UTC")
    } else if (is.object(value) || is.character(value)) {
      as_utf8(value)
    } else {
      value
    }
  })
}

ledger_open <- function(path, object, like, ...) {
  asked <- list(task = "open", policy = policy_of(object)$text)
  opening <- as_results(ask_ledger(path, asked, as_source(like), list(...)), NULL, "benefair_opening")
  structure(list(path = normalizePath(path), opening = opening), class = "benefair_ledger")
}

ledger_decide <- function(ledger, people, ..., confirm = FALSE, progress = interactive()) {
  if (is_one_person(people)) {
    asked <- list(task = "decide_one", person = as_person(people, list(...)), confirm = isTRUE(confirm))
    return(ask_ledger(ledger, asked)$results)
  }
  if (!isFALSE(confirm)) {
    refuse("`confirm` is for one person; for a table, list columns in `keep_wild`")
  }
  list2DF(lapply(ask_ledger(ledger, list(task = "decide"), as_source(people), list(...), progress)$columns, as.vector))
}

ledger_record <- function(ledger, records, ...) {
  finished <- if (is_one_person(records)) {
    ask_ledger(ledger, list(task = "record_one", person = as_person(records, list(...))))
  } else {
    ask_ledger(ledger, list(task = "record"), as_source(records), list(...))
  }
  invisible(finished$results)
}

ledger_find <- function(ledger, id) {
  ask_ledger(ledger, list(task = "find", id = as_codes(id)))$results
}

ledger_status <- function(ledger) {
  as_results(ask_ledger(ledger, list(task = "status")), NULL, "benefair_status")
}

ledger_export <- function(ledger, path) {
  settings <- ask_ledger(ledger, list(task = "export", out = as_path(path, "path")))$results
  names(settings) <- gsub("-", "_", names(settings), fixed = TRUE)
  invisible(Filter(function(value) length(value) > 0 && !isFALSE(value), settings))
}

print.benefair_ledger <- function(x, ...) {
  cat(sprintf("A Benefair ledger at %s, which was opened thus:\n", x$path))
  print(x$opening)
  invisible(x)
}
