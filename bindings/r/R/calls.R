# Calls into the compiled part, with their progress and their conditions.

refuse <- function(message, class = "benefair_error") {
  stop(errorCondition(message, class = class))
}

# `call` is given a function that it calls many times a second with a line about its progress.
watched <- function(call, progress = FALSE) {
  start <- Sys.time()
  shown <- ""
  on.exit(if (nzchar(shown)) message("\r", strrep(" ", nchar(shown)), "\r", appendLF = FALSE))
  answer <- call(function(task) {
    # Sleeping is when R looks for an interrupt.
    Sys.sleep(1e-4)
    line <- sprintf("%s (%.0f s)", task, difftime(Sys.time(), start, units = "secs"))
    if (isTRUE(progress) && nzchar(task) && line != shown) {
      message("\r", formatC(line, width = -nchar(shown)), appendLF = FALSE)
      shown <<- line
    }
  })
  if (!is.null(answer[["failure"]])) {
    refuse(answer[["failure"]], if (answer[["kind"]] == "bug") "benefair_bug" else "benefair_error")
  }
  answer
}

perform <- function(request, source, settings, threads, progress) {
  if (sum(nzchar(names(settings))) < length(settings)) {
    refuse("name each setting, as in `protected = \"sex\"`; see ?settings")
  }
  if (anyDuplicated(names(settings))) {
    refuse(sprintf("`%s` is given twice", names(settings)[anyDuplicated(names(settings))]))
  }
  if (!is.null(threads)) {
    threads <- if (is.numeric(threads) && length(threads) == 1 && threads %in% 1:1024) as.integer(threads) else 0L
  }
  settings <- Map(as_setting, in_order_of_options(settings), names(settings))
  finished <- watched(function(show) .Call(native_perform, request, settings, source, show, threads), progress)
  for (at in seq_along(finished$warnings)) {
    code <- names(finished$warnings)[[at]]
    text <- sprintf("[%s] %s", code, finished$warnings[[at]])
    warning(warningCondition(text, code = code, class = "benefair_warning"))
  }
  finished
}

# These settings have a value for each option, so their names must be the options'.
in_order_of_options <- function(settings) {
  options <- as.character(c(settings[["options"]], settings[["doses"]]))
  if (length(options) == 0) {
    options <- as.character(settings[["benefit"]])
  }
  for (name in intersect(c("cost", "propensity", "benefit", "counterfactual_benefit"), names(settings))) {
    value <- settings[[name]]
    if (max(length(value), length(options)) > 1 && any(nzchar(names(value)))) {
      if (!identical(sort(names(value)), sort(options))) {
        refuse(sprintf("the names of `%s` must be those of the options; correct them, or use `unname`", name))
      }
      settings[[name]] <- value[options]
    }
  }
  settings
}

is_nested <- function(value, name) {
  is.list(value) || (name %in% c("labels", "value_labels", "units") && !is.null(names(value)))
}

# `c(north = 10, south = 25)` is "north=10" and "south=25". An entry with no name, or no value, stands alone.
as_pairs <- function(value) {
  pair <- function(name, own) {
    own <- if (is.numeric(own)) format(own, digits = 15, scientific = FALSE, decimal.mark = ".") else as.character(own)
    paste(c(name[nzchar(name)], own[!is.na(own) & own != "NA"]), collapse = "=")
  }
  unname(mapply(pair, as_utf8(names(value)), as.list(value)))
}

as_setting <- function(value, name) {
  if (name %in% c("places", "spend", "priority", "also") && any(nzchar(names(value)))) {
    as_utf8(as_pairs(value))
  } else if (is_nested(value, name)) {
    lapply(as.list(value), as_setting, name)
  } else if (is.null(value) || length(value) == 0) {
    NULL
  } else {
    as_values(value, name)
  }
}

as_values <- function(value, name) {
  if (!is.atomic(value) || anyNA(value)) {
    refuse(sprintf("`%s` must be text, numbers, TRUE or FALSE, and not NA", name))
  } else if (is.character(value) || is.factor(value) || inherits(value, "Date")) {
    as_utf8(value)
  } else if (inherits(value, "difftime")) {
    as_days(value)
  } else {
    as.vector(value)
  }
}

as_path <- function(path, name) {
  if (!is.character(path) || length(path) != 1 || is.na(path) || !nzchar(path)) {
    refuse(sprintf("`%s` must be one path", name))
  }
  as_utf8(path.expand(path))
}
