# Runs the code in a new R, and returns what it printed.
in_new_process <- function(code, env = character()) {
  script <- tempfile(fileext = ".R")
  writeLines(c("library(benefair)", deparse(substitute(code))), script)
  suppressWarnings(system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE, stderr = TRUE, env = env))
}

test_that("an interrupt prints nothing, and R goes on", {
  printed <- in_new_process({
    cases <- simulate_cohort("icu", 3e5)
    run <- function() benefair(cases, protected = "x", decision = "d", outcome = "y", progress = TRUE)
    once <- TRUE
    first_only <- function(found) {
      if (once) tools::pskill(Sys.getpid(), tools::SIGINT)
      once <<- FALSE
      invokeRestart("muffleMessage")
    }
    cat(tryCatch(withCallingHandlers(run(), message = first_only), interrupt = function(found) "stopped"))
    cat("", nrow(simulate_cohort("icu", 5)))
  })
  expect_equal(printed, "stopped 5")
})

test_that("text in UTF-8 is kept in the C locale", {
  printed <- in_new_process(env = "LC_ALL=C", {
    town <- rawToChar(as.raw(c(0x5a, 0xc3, 0xbc, 0x72)))
    cases <- simulate_cohort("surgery", 400)
    cases[[town]] <- c("Bern", town)[cases$x + 1]
    gap <- suppressWarnings(decompose_gap(cases, protected = town, x1 = town, target = "d"))
    cat(charToRaw(results_table(gap)$group[[1]]), charToRaw(gap$results$settings$protected))
  })
  expect_equal(printed, "5a c3 bc 72 5a c3 bc 72")
})
