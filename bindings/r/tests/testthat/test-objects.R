waiting <- simulate_cohort("surgery", 300, seed = 2)[c("x", "w")]

test_that("a study survives saveRDS and fills the places", {
  path <- tempfile()
  saveRDS(study, path)
  decided <- quietly(predict(readRDS(path), waiting, places = 40))
  expect_equal(sum(decided$bf), 40)
  expect_identical(decided, quietly(predict(study, waiting, places = 40)))
})

test_that("a written policy is read back", {
  folder <- tempfile()
  write_results(study, folder, format = "csv")
  policy <- read_policy(file.path(folder, "policy.json"))
  expect_equal(quietly(predict(policy, surgery))$benefit, study$decisions$benefit)
  expect_equal(utils::read.csv(file.path(folder, "decisions.csv"))$bf, study$decisions$bf)
})

test_that("the generics work", {
  expect_output(print(study), "2,000")
  expect_identical(as.data.frame(study), study$decisions)
  gap <- as.data.frame(decompose_gap(surgery, protected = "x", mediators = "w", target = "d"))
  rates <- tapply(surgery$d, surgery$x, mean)
  expect_equal(gap$estimate[gap$effect == "total"], rates[[2]] - rates[[1]])
})

test_that("allocate gives the places to those who benefit most", {
  decided <- quietly(allocate(surgery, protected = "x", benefit = "w", places = 25))$decisions
  expect_setequal(which(decided$bf == 1), order(-surgery$w)[1:25])
})

test_that("errors and warnings are conditions that speak of arguments", {
  expect_error(study_of(surgery, outcome = "survived"), "survived", class = "benefair_error")
  expect_error(study_of(surgery, max_gap = 7), "max_gap", class = "benefair_error")
  expect_error(study_of(surgery, confounder = "w"), "confounders", class = "benefair_error")
  expect_error(benefair(1:3), "data frame", class = "benefair_error")
  cases <- surgery
  cases$w[1:5] <- 999999
  codes <- character()
  withCallingHandlers(do.call(benefair, c(list(cases), roles)), benefair_warning = function(found) {
    codes <<- c(codes, found$code)
    invokeRestart("muffleWarning")
  })
  expect_true("wild-values" %in% codes)
})

test_that("an error while a job runs stops it, and leaves the package usable", {
  stopping <- function(found) stop("enough")
  cases <- simulate_cohort("surgery", 1e5)
  expect_error(withCallingHandlers(study_of(cases, progress = TRUE), message = stopping), "enough")
  expect_identical(study_of(surgery)$results, study$results)
})

test_that("an explanation has the decision of predict, in the study's words", {
  labelled <- study_of(surgery, labels = c(w = "Illness, scored"))
  explained <- quietly(explain_decision(labelled, waiting, row = 7, places = 40))
  decided <- quietly(predict(labelled, waiting, places = 40))[7, ]
  expect_equal(explained$results$row, 7)
  expect_equal(explained$results$benefit_low, decided$benefit_low)
  expect_equal(explained$results$policies$bf$treated, decided$bf == 1)
  expect_output(print(explained), "Illness, scored")
  expect_match(decision_notice(explained, html = TRUE), "<li>.*Illness, scored")
  expect_error(explain_decision(study, waiting, row = 0), "row", class = "benefair_error")
  expect_error(explain_decision(study, waiting), "person", class = "benefair_error")
})

test_that("limits and worths go by their names, in any order", {
  cases <- surgery
  cases$site <- rep(c("north", "south"), length.out = nrow(cases))
  cases$harm <- cases$d + seq_len(nrow(cases)) %% 3
  cases$visits <- seq_len(nrow(cases)) %% 5
  limited <- study_of(
    cases,
    budget = NULL, places_by = "site", places = c(south = 100, north = 300), priority = c(need = 2),
    also = c(visits = NA, harm = -0.05), learner = "linear"
  )
  expect_equal(as.vector(tapply(limited$decisions$bf, cases$site, sum)), c(300, 100))
  expect_equal(limited$results$also$harm$worth, -0.05)
  expect_null(limited$results$also$visits$worth)
  decided <- quietly(predict(limited, cases, places = list(north = 7, south = 9)))
  expect_equal(as.vector(tapply(decided$bf, cases$site, sum)), c(7, 9))
})

test_that("hidden causes and an offer's use reach the results and the decisions", {
  cases <- surgery
  cases$took <- cases$d * (seq_len(nrow(cases)) %% 4 > 0)
  study <- study_of(cases, gamma = 1.2, take_up = "took", learner = "linear")
  expect_equal(study$results$take_up$extra$estimate, 0.75, tolerance = 0.1)
  decided <- quietly(predict(study, cases, places = 50))
  expect_true(all(decided$benefit_worst < decided$benefit & decided$benefit < decided$benefit_best))
  expect_true(all(decided$benefit_worst[decided$safe == 1] > 0))
})
