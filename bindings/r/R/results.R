# What the jobs return. Each holds only plain vectors and lists, so it survives saveRDS.

as_results <- function(finished, data, class) {
  shown <- list(results = finished$results)
  if (length(finished$columns) > 0) {
    shown$decisions <- as_decisions(finished$columns, data)
  }
  if (length(finished$scores) > 0) {
    shown$scores <- as_decisions(finished$scores, data)
  }
  kept <- finished[c("files", "columns", "scores", "summary", "warnings")]
  kept$input <- if (is.character(data)) as_source(data) else character()
  structure(shown, kept = kept, class = c(class, "benefair_results"))
}

write_results <- function(x, folder, format = "parquet") {
  if (!inherits(x, "benefair_results") || inherits(x, "benefair_explanation")) {
    refuse("`x` must be what benefair(), allocate(), decompose_gap(), evaluate() or ledger_status() returned")
  }
  kept <- attr(x, "kept")
  folder <- as_path(folder, "folder")
  scores <- as.list(kept[["scores"]])
  watched(function(show) .Call(native_save, folder, kept$files, kept$columns, scores, format, kept$input, show))
  invisible(x)
}

summary.benefair_results <- function(object, ...) {
  shown <- attr(object, "kept")[c("summary", "warnings")]
  if (inherits(object, c("benefair_allocation", "benefair_evaluation"))) {
    shown$policies <- results_table(object, "policies")
  }
  if (inherits(object, c("benefair_allocation", "benefair_evaluation", "benefair_decomposition"))) {
    shown$gaps <- results_table(object, "gaps")
    shown$average_benefit <- unlist(object$results[["average_benefit"]])
    shown$rows <- nobs(object)
  }
  structure(shown, class = "benefair_summary")
}

print.benefair_summary <- function(x, ...) {
  cat(x$summary)
  for (at in seq_along(x$warnings)) {
    cat("", strwrap(sprintf("warning[%s]: %s", names(x$warnings)[[at]], x$warnings[[at]]), exdent = 2), sep = "\n")
  }
  invisible(x)
}

print.benefair_results <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

as.data.frame.benefair_allocation <- function(x, ...) {
  as.data.frame(x$decisions, ...)
}

as.data.frame.benefair_decomposition <- function(x, ...) {
  gaps <- Filter(Negate(is.null), lapply(x$results$by_group, `[[`, "gap"))
  effects <- c("total", "direct", "indirect", "spurious")
  of_group <- function(group, gap) {
    data.frame(group = group, effect = effects, do.call(rbind, lapply(gap[effects], as.data.frame)))
  }
  as.data.frame(do.call(rbind, c(Map(of_group, names(gaps), gaps), make.row.names = FALSE)), ...)
}
