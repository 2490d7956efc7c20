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

print.benefair_policy <- function(x, ...) {
  cat("A Benefair policy. Decide for new people with predict().\n")
  invisible(x)
}
