test_that("decisions keep the row names of those who were used", {
  cases <- surgery
  row.names(cases) <- paste0("p", seq_len(nrow(cases)))
  cases$y[7] <- NA
  decisions <- study_of(cases)$decisions
  expect_equal(row.names(decisions), row.names(cases)[-7])
  expect_equal(decisions$row, seq_len(nrow(cases))[-7])
})

test_that("a tibble gives a tibble", {
  skip_if_not_installed("tibble")
  found <- study_of(tibble::as_tibble(surgery))
  expect_s3_class(found$decisions, "tbl_df")
  expect_identical(found$results, study$results)
})

test_that("a factor of numbers is a category, and a date is days", {
  codes <- seq_len(nrow(surgery)) %% 5 * 10
  benefit <- function(z, ...) study_of(cbind(surgery, z), confounders = "z", learner = "linear", ...)$decisions$benefit
  expect_identical(benefit(factor(codes)), benefit(codes, categorical = "z"))
  expect_false(identical(benefit(factor(codes)), benefit(codes)))
  expect_equal(benefit(as.Date("2020-01-01") + codes), benefit(codes))
})

test_that("labelled columns keep their labels and their declared missing values", {
  skip_if_not_installed("haven")
  cases <- surgery
  cases$x <- haven::labelled(cases$x + 1, c(men = 1, women = 2))
  cases$y <- haven::labelled_spss(replace(cases$y, 1:10, 9), c(no = 0, yes = 1, refused = 9), na_values = 9)
  labelled <- study_of(cases, x0 = "men")
  expect_identical(labelled$results$cohort$groups$x1$name, "women")
  expect_equal(labelled$decisions$row, 11:2000)
})

test_that("a duration is in days, whatever its unit", {
  days <- seq_len(nrow(surgery)) %% 9
  policy <- study_of(cbind(surgery, z = days), confounders = "z", learner = "linear")$policy
  benefit <- function(z) quietly(predict(policy, cbind(surgery, z = z)))$benefit
  expect_equal(benefit(as.difftime(24 * days, units = "hours")), benefit(days))
  expect_equal(benefit(as.difftime(days / 7, units = "weeks")), benefit(days))
})

test_that("wide integers are read without their package", {
  cases <- surgery
  # Each is 2^32 plus its row, in the bits of a double.
  bits <- readBin(writeBin(as.vector(rbind(seq_len(2000), 1L)), raw(), endian = "little"), 0, 2000, endian = "little")
  cases$person <- structure(bits, class = "integer64")
  expect_equal(as.numeric(study_of(cases, id = "person")$decisions$person), 2^32 + seq_len(2000))
})

test_that("costs go by their names", {
  courses <- simulate_cohort("courses", 1500, seed = 1)
  costs <- function(cost) {
    quietly(benefair(courses,
      protected = "sex", decision = "course", untreated = "none", options = c("short", "evening", "long"),
      cost = cost, spend_per_person = 0.8, outcome = "earnings", confounders = "age", learner = "linear", bootstrap = 0
    ))$results$settings$cost
  }
  expect_identical(costs(c(long = 5, short = 1, evening = 2)), costs(c(1, 2, 5)))
  expect_error(costs(c(long = 5, brief = 1, evening = 2)), "names of `cost`", class = "benefair_error")
})
