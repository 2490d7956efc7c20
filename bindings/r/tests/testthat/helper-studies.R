surgery <- simulate_cohort("surgery", 2000, seed = 1)
roles <- list(protected = "x", mediators = "w", decision = "d", outcome = "y", budget = 0.3, bootstrap = 20)

quietly <- function(code) suppressWarnings(code, classes = "benefair_warning")

study_of <- function(data, ...) quietly(do.call(benefair, c(list(data), utils::modifyList(roles, list(...)))))

study <- study_of(surgery)
