benefair <- function(data, ..., threads = NULL, progress = interactive()) {
  finished <- perform(list(job = "run"), as_source(data), list(...), threads, progress)
  study <- as_results(finished, data, c("benefair_study", "benefair_allocation"))
  study$policy <- as_policy(finished$files[["policy.json"]])
  study
}

decompose_gap <- function(data, ..., threads = NULL, progress = interactive()) {
  finished <- perform(list(job = "decompose"), as_source(data), list(...), threads, progress)
  as_results(finished, data, "benefair_decomposition")
}

allocate <- function(data, ..., threads = NULL, progress = interactive()) {
  finished <- perform(list(job = "allocate"), as_source(data), list(...), threads, progress)
  as_results(finished, data, "benefair_allocation")
}

simulate_cohort <- function(model, rows, seed = 0, truth = FALSE, do = list(), baseline = NULL, threads = NULL) {
  request <- list(job = "simulate", model = as_path(model, "model"), rows = rows, truth = truth, set = as.list(do))
  finished <- perform(request, NULL, list(seed = seed, baseline = baseline), threads, FALSE)
  list2DF(lapply(finished$columns, as.vector))
}
