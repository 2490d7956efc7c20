test_that("one person and a table get the same answers, and the export refits", {
  study <- study_of(surgery)
  people <- cbind(simulate_cohort("surgery", 2000, seed = 3), id = 1:2000)
  expect_gt(quietly(evaluate(study, people))$results$policies$bf$gain$low, 0)

  ledger <- quietly(ledger_open(tempfile(), study, like = surgery, places = 600, expect = 2000, explore = 0.5))
  first <- ledger_decide(ledger, list(id = 1, x = people$x[1], w = people$w[1], arrived = as.Date("2027-01-02")))
  decided <- quietly(ledger_decide(ledger, people))
  expect_equal(decided[1, c("arrived", "probability")], data.frame(arrived = "2027-01-02", first["probability"]))
  expect_equal(ledger_find(ledger, 7)$reason, decided$reason[7])
  expect_error(ledger_decide(ledger, list(id = 1, x = people$x[1], w = NA)), "decided before", class = "benefair_error")

  expect_equal(ledger_record(ledger, people[c("id", "y")])$recorded, 2000)
  expect_equal(quietly(ledger_status(ledger$path))$results$places_left, 600 - sum(decided$treated))
  path <- tempfile(fileext = ".csv")
  settings <- quietly(ledger_export(ledger, path))
  expect_equal(quietly(do.call(benefair, c(path, settings)))$results$cohort$rows_read, 2000)
})
