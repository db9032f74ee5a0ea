# Calls that look right, and whose plain reading would give a wrong number.

expect_argument_warning <- function(call, pattern) {
  testthat::expect_warning(call, pattern, class = "survconcord_argument_warning")
}
status_of <- function(labels, ...) Surv(unseen$days, factor(labels[unseen$dead + 1], ...))

test_that("a factor's first level is taken for censored in silence only if it plainly is", {
  for (labels in list(c("Survived", "Died"), c("Well", "Ill"), c("vivant", "mort"))) {
    y <- status_of(labels)
    expect_argument_warning(by_risk(y, unseen$x), "censored")
    expect_argument_warning(discretize(y, c(0, 30)), "censored")
    expect_argument_warning(quietly(uno(unseen_y, unseen$x, censoring = y)), "^`censoring`")
  }
  for (labels in list(0:1, 1:2, c(FALSE, TRUE), c("Alive", "Dead"), c("No", "Yes"))) {
    expect_scores(by_risk(status_of(labels), unseen$x), pairs_of_risks(unseen$x))
  }
  named <- status_of(c("A", "B"))
  expected <- auc(unseen_y, unseen$x, at = 30)$estimate
  expect_scores(auc(named, unseen$x, at = 30, cause = "B")$estimate, expected)
  kinds <- c("Well", "Relapse", "Death")
  by_kind <- function(...) {
    auc(Surv(unseen$days, factor(kinds[unseen$kind + 1], ...)), unseen$z, at = 9, cause = "Relapse")
  }
  expect_argument_warning(quietly(by_kind()), "first level, \"Death\"")
  expect_no_warning(quietly(by_kind(levels = kinds)))
})

test_that("a status that is 1 throughout the new data may mean censored", {
  fit <- coxph(Surv(time, status) ~ age + sex, lung)
  centre <- lung[lung$status == 1 & lung$time > 170, ]
  expect_doubt(quietly(brier(fit, newdata = centre, at = 500)), "coded 1 and 2")
  risk <- 1 - summary(survfit(fit, centre), times = 500)$surv[1, ]
  told <- quietly(brier(Surv(centre$time, centre$status == 2), fit, newdata = centre, at = 500))
  expect_scores(told$estimate, mean(risk[centre$time > 500]^2))
  complete <- coxph(Surv(days, dead) ~ x, transform(seen, dead = 1))
  expect_no_warning(by_risk(complete, newdata = transform(unseen, dead = 1)))
})

test_that("the probability of being in a state is not taken for an incidence", {
  first <- transform(zoo, start = 0)
  later <- transform(first[first$state == "relapse", ], start = days, days = days + 9 * z + 1)
  later$state[] <- "death"
  fit <- coxph(Surv(start, days, state) ~ x, rbind(first, later), id = id, model = TRUE)
  y <- Surv(unseen$days, unseen$state)
  for (cause in c("relapse", "death")) {
    score <- function(...) quietly(brier(y, ..., at = 30, cause = cause))
    expect_doubt(score(fit, 30, newdata = unseen), "after a first event")
    expect_doubt(score(summary(survfit(fit, unseen), times = 30)), "after a first event")
  }
  dead <- Surv(unseen$days, factor(unseen$dead, 0:1, c("none", "death")))
  expect_no_warning(quietly(brier(dead, survfit(fit, unseen["x"]), at = 30, cause = "death")))
})

test_that("curves from a `start.time` need `tmin`, unless everybody reaches that time", {
  fit <- coxph(Surv(days, dead) ~ x, seen)
  late <- function(data) survfit(fit, data, start.time = 15.05) # between the recorded times
  score <- function(...) quietly(brier(..., at = 40))$estimate
  for (curves in list(late(unseen), summary(late(unseen), times = c(20, 40)))) {
    expect_doubt(score(unseen_y, curves), "`tmin = 15.05`")
    expect_doubt(score(unseen_y, curves, tmin = 5), "`tmin = 15.05`")
  }
  expected <- score(fit, newdata = unseen, tmin = 15.05)
  expect_scores(score(unseen_y, late(unseen), tmin = 15.05), expected)
  reached <- unseen$days > 15.05
  expect_scores(score(unseen_y[reached], late(unseen[reached, ])), expected)
})

test_that("coefficients that were changed after the fit are pointed out where that matters", {
  shrunk <- function(fit) utils::modifyList(fit, list(coefficients = 0.7 * fit$coefficients))
  formula <- Surv(days, dead) ~ x + z
  cox <- shrunk(coxph(formula, seen))
  score <- function(fit) quietly(brier(fit, newdata = unseen, at = 30))$estimate
  for (fit in list(cox, shrunk(rms::cph(formula, seen, y = TRUE)))) {
    expect_doubt(score(fit), "changed after the fit")
  }
  for (fit in list(cox, shrunk(survreg(formula, seen)))) {
    expect_doubt(quietly(brier(fit, at = 30)), "changed after the fit")
  }
  linear <- as.matrix(unseen[c("x", "z")]) %*% coef(cox)
  expect_scores(by_risk(cox, newdata = unseen), pairs_of_risks(linear))
  risk <- 1 - summary(survfit(cox, unseen), times = 30)$surv[1, ]
  expected <- quietly(brier(unseen_y, risk, at = 30))$estimate
  expect_scores(score(coxph(formula, seen, init = coef(cox), iter.max = 0)), expected)
  cox$linear.predictors <- 0.7 * cox$linear.predictors
  expect_scores(score(cox), expected)
})

test_that("other units of time are told from a shorter study and from a lower risk", {
  for (model in c(survreg, coxph)) {
    fit <- model(Surv(days, dead) ~ x, seen)
    for (unit in c(12, 1 / 12, 7)) {
      rescaled <- transform(unseen, days = days / unit)
      expect_doubt(quietly(brier(fit, newdata = rescaled, at = 8 / unit)), "one unit of time")
    }
    short <- transform(unseen, days = pmin(days, 20), dead = dead * (days <= 20))
    expect_no_warning(quietly(brier(fit, newdata = short, at = 15)))
    rare <- transform(unseen, dead = dead * (id %% 8 == 0))
    expect_no_warning(quietly(brier(fit, newdata = rare, at = 40)))
  }
})

test_that("a bare name is a column of `newdata`, unless the caller has such a variable", {
  fit <- coxph(Surv(days, dead) ~ x, seen)
  formula <- Surv(days, dead) ~ x
  expect_concordance(
    harrell(fit, newdata = unseen, weights = w, cluster = id %% 9),
    concordance(formula, unseen, weights = w, cluster = id %% 9, reverse = TRUE)
  )
  w <- unseen$w
  expect_no_warning(harrell(fit, newdata = unseen, weights = w))
  w <- rev(w)
  expect_argument_warning(result <- harrell(fit, newdata = unseen, weights = w), "own variables")
  expect_concordance(result, concordance(unseen_y ~ unseen$x, weights = w, reverse = TRUE))
})

test_that("`$se` is the standard error", {
  result <- harrell(unseen_y, unseen$x)
  expect_close(result$se, sqrt(concordance(unseen_y ~ unseen$x)$var), 1e-8)
  expect_null(harrell(unseen_y, unseen$x, se = FALSE)$se)
})

test_that("a lubridate span is not taken for a number in the outcomes' unit", {
  withr::local_envvar(TZ = "UTC") # or lubridate asks the system, which may warn
  skip_if_not_installed("lubridate")
  fit <- survreg(Surv(days, dead) ~ x, seen)
  for (span in list(lubridate::days(30), lubridate::ddays(30))) {
    expect_argument_warning(harrell(unseen_y, unseen$x, tmax = span), "2592000")
    expect_length(capture_warnings(quietly(antolini(fit, newdata = unseen, tmax = span))), 1)
  }
})

test_that("SPSS's codes for missing values are missing", {
  skip_if_not_installed("haven")
  formula <- Surv(days, dead) ~ x
  expected <- concordance(formula, unseen[-(1:4), ], reverse = TRUE)
  codes <- replace(unseen$x, 1:4, 999)
  for (how in list(list(na_values = 999), list(na_range = c(900, Inf)))) {
    d <- unseen
    d$x <- do.call(haven::labelled_spss, c(list(codes), how))
    for (y in list(formula, coxph(formula, seen))) {
      given <- stats::setNames(list(y, d), c("y", if (is.call(y)) "data" else "newdata"))
      expect_input_error(do.call(harrell, given), "position 1")
      expect_message(result <- do.call(harrell, c(given, na.action = na.omit)), "4 of 90")
      expect_concordance(result, expected)
    }
  }
})

test_that("a survey design's clusters count", {
  skip_if_not_installed("survey")
  gaps <- within(zoo, x[3] <- NA)
  design <- survey::svydesign(~family, weights = ~w, data = gaps)
  fit <- survey::svycoxph(Surv(days, dead) ~ x + z, design)
  reference <- coxph(Surv(days, dead) ~ x + z, gaps, weights = w, cluster = family)
  expect_concordance(expect_no_warning(harrell(fit)), concordance(reference))
  expect_doubt(harrell(fit, newdata = unseen), "grouped by `family`")
  weibull <- survey::svysurvreg(Surv(days, dead) ~ z, design)
  expected <- concordance(Surv(days, dead) ~ z, zoo, w, cluster = family, reverse = TRUE)
  expect_concordance(harrell(weibull), expected)
  replicated <- survey::svycoxph(Surv(days, dead) ~ z, survey::as.svrepdesign(design))
  expect_doubt(harrell(replicated), "cluster of each row")
})
