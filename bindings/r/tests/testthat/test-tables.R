test_that("the modelling generics give the results' figures", {
  gain <- study$results$policies$bf$gain
  tidied <- generics::tidy(study)
  expect_equal(anyDuplicated(tidied$term), 0)
  expect_equal(unlist(tidied[tidied$term == "bf.gain", 2:5]), unlist(gain), ignore_attr = TRUE)
  expect_equal(coef(study)[["average_benefit"]], study$results$average_benefit$estimate)
  expect_equal(as.vector(confint(study, "bf.gain")), c(gain$low, gain$high))
  expect_error(confint(study, level = 0.9), "95%", class = "benefair_error")
  expect_equal(generics::glance(study)[c("nobs", "budget")], data.frame(nobs = 2000L, budget = 0.3))
  expect_equal(summary(study)$policies, results_table(study))
  expect_equal(generics::tidy(study, "balance")$column, c("x", "w"))
  expect_error(results_table(study, "gains"), "choose from policies", class = "benefair_error")
})

test_that("augment keeps every row, in its place", {
  cases <- surgery
  cases$y[[3]] <- NA
  fitted <- study_of(cases, learner = "linear")
  added <- generics::augment(fitted, cases)
  expect_equal(added[names(cases)], cases)
  expect_equal(added$.benefit, append(fitted$decisions$benefit, NA, 2))
  expect_equal(sum(quietly(generics::augment(fitted, newdata = cases[1:50, ], places = 5))$.bf), 5)
  expect_error(generics::augment(fitted, cases[1:50, ]), "newdata", class = "benefair_error")
})

test_that("a regression on the scores gives the estimate and its error", {
  fitted <- study_of(surgery, scores = TRUE, learner = "linear", splits = 3)
  expect_equal(fitted$results$splits, 3)
  found <- summary(lm(score ~ 1, fitted$scores))$coefficients
  expect_equal(found[[1]], fitted$results$average_benefit$estimate)
  expect_equal(found[[2]], fitted$results$average_benefit$std_error, tolerance = 0.01)
})

test_that("a figure draws its table, and a policy says what it is", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  drawn <- plot(study, main = "Gains")
  expect_equal(drawn$estimate[drawn$policy == "bf"], sapply(study$results$curves$budget, function(own) own$bf$estimate))
  expect_equal(plot(study, "policies")$policy, names(study$results$policies))
  expect_equal(plot(study, "gaps")$estimate[[2]], study$results$policies$bf$gap$total$estimate)
  expect_output(print(study$policy), "bf treats those who benefit most")
})
