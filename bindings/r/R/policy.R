as_policy <- function(text) {
  structure(list(text = text), class = "benefair_policy")
}

read_policy <- function(path) {
  path <- as_path(path, "path")
  as_policy(watched(function(show) .Call(native_read_policy, path, show))$text)
}

predict.benefair_policy <- function(object, newdata, ..., threads = NULL, progress = interactive()) {
  if (missing(newdata)) {
    refuse("give the people to decide for as `newdata`")
  }
  finished <- perform(list(job = "apply", policy = object$text), as_source(newdata), list(...), threads, progress)
  as_decisions(finished$columns, newdata)
}

predict.benefair_study <- function(object, newdata, ...) {
  if (missing(newdata) && ...length() == 0) object$decisions else predict(object$policy, newdata, ...)
}

policy_of <- function(object) {
  policy <- if (inherits(object, "benefair_study")) object$policy else object
  if (!inherits(policy, "benefair_policy")) {
    refuse("`object` must be a study or a policy")
  }
  policy
}

evaluate <- function(object, newdata, ..., threads = NULL, progress = interactive()) {
  request <- list(job = "evaluate", policy = policy_of(object)$text)
  as_results(perform(request, as_source(newdata), list(...), threads, progress), newdata, "benefair_evaluation")
}

explain_decision <- function(object, newdata, ..., person = NULL, row = NULL, threads = NULL) {
  policy <- policy_of(object)
  if (length(c(person, row)) != 1 || anyNA(c(person, row)) || !(is.null(row) || is.numeric(row))) {
    refuse("give one `person`, by their id, or one `row` number")
  }
  whom <- if (is.null(row)) list(person = as_codes(person)) else list(row = row - 1)
  request <- c(list(job = "explain", policy = policy$text), whom)
  finished <- perform(request, as_source(newdata), list(...), threads, FALSE)
  explanation <- as_results(finished, newdata, "benefair_explanation")
  explanation$results$row <- explanation$results$row + 1L
  explanation
}

print.benefair_policy <- function(x, ...) {
  cat(perform(list(job = "describe", policy = x$text), NULL, list(), 1, FALSE)$summary)
  cat("Decide for new people with predict().\n")
  invisible(x)
}

decision_notice <- function(x, html = FALSE) {
  if (!inherits(x, "benefair_explanation")) {
    refuse("`x` must be what explain_decision() returned")
  }
  text <- attr(x, "kept")$files[[if (isTRUE(html)) "notice.html" else "notice.txt"]]
  if (is.null(text)) {
    refuse("the study advised no policy; name the one in use with `policy`")
  }
  text
}
