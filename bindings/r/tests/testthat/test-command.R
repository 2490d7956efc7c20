as_flags <- function(settings) {
  values <- vapply(settings, paste, "", collapse = ",")
  paste0("--", gsub("_", "-", names(settings)), ifelse(values == "TRUE", "", paste0("=", values)))
}

expect_the_commands_files <- function(cases, settings) {
  command <- Sys.getenv("BENEFAIR_COMMAND")
  testthat::skip_if(command == "", "BENEFAIR_COMMAND does not name the command")
  folder <- tempfile()
  dir.create(folder)
  exact <- lapply(cases, function(values) if (is.double(values)) sprintf("%.17g", values) else values)
  utils::write.csv(exact, file.path(folder, "cases.csv"), row.names = FALSE, quote = FALSE)
  words <- c("run", file.path(folder, "cases.csv"), as_flags(settings), "--out", file.path(folder, "command"))
  testthat::expect_equal(system2(command, words, stdout = FALSE, stderr = FALSE), 0)
  write_results(suppressWarnings(do.call(benefair, c(list(cases), settings))), file.path(folder, "r"))
  for (name in c("results.json", "policy.json", if ("tree" %in% settings$add) "card.html")) {
    sums <- unname(tools::md5sum(file.path(folder, c("r", "command"), name)))
    testthat::expect_true(sums[[1]] == sums[[2]], label = name)
  }
}

test_that("a study of two groups gives the command's files", {
  expect_the_commands_files(surgery, roles)
})

test_that("a blind study gives the command's files, and decides without the protected column", {
  limits <- list(blind = TRUE, max_gap = 0.05, add = c("tree", "points", "need"), depth = 2, compare = "w:low")
  expect_the_commands_files(surgery, c(roles, limits))
  blind <- study_of(surgery, decide_by = "w")
  decided <- quietly(predict(blind$policy, surgery["w"], policy = "limited"))
  expect_equal(decided$limited_probability, blind$decisions$limited_probability)
})

test_that("a study with groups, options and costs gives the command's files", {
  courses <- simulate_cohort("courses", 3000, seed = 1)
  courses$town <- rep(c("north", "south", "south"), 1000)
  expect_the_commands_files(courses, list(
    protected = c("sex", "town"), confounders = "age", mediators = c("schooling", "months_out"),
    decision = "course", untreated = "none", options = c("short", "evening", "long"), cost = list(1, "fee", 3),
    spend_per_person = 0.8, maxmin = TRUE, outcome = "earnings", bootstrap = 20
  ))
})

test_that("added policies give the command's files, and the advised one decides alone", {
  expect_the_commands_files(surgery, c(roles, list(add = c("lottery", "graded"))))
  study <- study_of(surgery, policy = "graded")
  decided <- quietly(predict(study, surgery, policy = "advised"))
  expect_equal(grep("probability", names(decided), value = TRUE), "graded_probability")
  expect_equal(decided$graded_probability, study$decisions$graded_probability)
})
