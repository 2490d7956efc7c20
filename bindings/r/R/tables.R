# Results as tables, and the methods that R's modelling tools look for.

results_table <- function(x, name = if (inherits(x, "benefair_decomposition")) "gaps" else "policies") {
  if (!inherits(x, "benefair_results")) {
    refuse("`x` must be what benefair(), allocate(), decompose_gap() or evaluate() returned")
  }
  request <- list(job = "table", results = attr(x, "kept")$files[["results.json"]], name = name)
  list2DF(lapply(perform(request, NULL, list(), 1, FALSE)$columns, as.vector))
}

check_level <- function(level) {
  if (!is.null(level) && !isTRUE(all.equal(level, 0.95))) {
    refuse("the intervals are at the 95% level only; work out others from the standard errors")
  }
}

# nolint start: object_name_linter. These are methods of generics in another package, with its names for arguments.
tidy.benefair_results <- function(x, table = NULL, conf.level = 0.95, ...) {
  check_level(conf.level)
  found <- if (is.null(table)) results_table(x) else results_table(x, table)
  if (is.null(table) && inherits(x, c("benefair_study", "benefair_evaluation"))) {
    found <- found[!is.na(found$std_error), ]
    found <- rbind(data.frame(policy = NA, quantity = "average_benefit", x$results$average_benefit), found)
  }
  if (is.null(found[["estimate"]])) {
    return(found)
  }
  figures <- c(estimate = "estimate", std.error = "std_error", conf.low = "low", conf.high = "high")
  keys <- found[setdiff(names(found), figures)]
  term <- function(row) paste(stats::na.omit(unlist(keys[row, ])), collapse = ".")
  terms <- vapply(seq_len(nrow(keys)), term, character(1))
  data.frame(term = terms, stats::setNames(found[figures], names(figures)), keys, row.names = NULL)
}

glance.benefair_results <- function(x, ...) {
  results <- x$results
  found <- list(
    nobs = nobs(x), budget = results[["budget"]]$share, average_benefit = results[["average_benefit"]]$estimate,
    heterogeneity_p_value = results[["heterogeneity"]]$p_value, advice = results[["recommendation"]]$action,
    advised = results[["recommendation"]][["policy"]], finding = results[["finding"]],
    warnings = length(results$warnings)
  )
  list2DF(Filter(Negate(is.null), found))
}

augment.benefair_allocation <- function(x, data = NULL, newdata = NULL, ...) {
  if (is.null(newdata) && ...length() > 0) {
    refuse("settings apply only to `newdata`")
  }
  decisions <- if (is.null(newdata)) x$decisions else predict(policy_of(x), newdata, ...)
  if (is.null(newdata) && is.null(data)) {
    return(decisions)
  }
  if (is.null(newdata) && !identical(nrow(data), as.integer(x$results$cohort$rows_read))) {
    refuse("`data` must be the data frame that was studied; give other people as `newdata`")
  }
  beside(if (is.null(newdata)) data else newdata, decisions)
}
# nolint end

# Someone who was left out keeps their row, with no decisions.
beside <- function(people, decisions) {
  if (!is.data.frame(people)) {
    refuse("`newdata` must be a data frame; for a file, use predict()")
  }
  added <- decisions[match(seq_len(nrow(people)), decisions$row), names(decisions) != "row", drop = FALSE]
  people[paste0(".", names(added))] <- added
  people
}

coef.benefair_results <- function(object, ...) {
  found <- tidy.benefair_results(object)
  stats::setNames(found$estimate, found$term)
}

confint.benefair_results <- function(object, parm, level = 0.95, ...) {
  found <- tidy.benefair_results(object, conf.level = level)
  ends <- matrix(c(found$conf.low, found$conf.high), ncol = 2, dimnames = list(found$term, c("2.5 %", "97.5 %")))
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

nobs.benefair_results <- function(object, ...) {
  as.integer(object$results$cohort$rows_used)
}
