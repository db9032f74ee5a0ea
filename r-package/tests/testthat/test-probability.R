weibull <- survreg(Surv(days, dead) ~ x + z, seen)
risk_by <- function(at) unname(psurvreg(at, predict(weibull, unseen, type = "lp"), weibull$scale))
risk <- risk_by(30)

test_that("every measure takes a probability, and its horizon", {
  # With nobody censored by the horizon, the Brier score is a plain mean.
  y <- Surv(unseen$days, unseen$dead == 1 | unseen$days <= 30)
  for (stated in list(probability(risk, 30), probability(1 - risk, 30, survival = TRUE))) {
    expect_close(brier(y, stated), mean(((unseen$days <= 30) - risk)^2))
    for (measure in c(auc, scaled_brier, calibration)) {
      expect_equal(coef(measure(y, stated)), coef(measure(y, risk, at = 30)))
    }
    for (measure in c(harrell, antolini, harrell_at)) {
      expect_close(measure(unseen_y, stated, convention = "strict"), pairs_of_risks(risk))
    }
    for (measure in c(uno, td_uno, uno_at)) {
      found <- measure(y, stated, tmax = 30, convention = "strict")
      expect_close(found, uno(y, risk, tmax = 30, convention = "strict")$estimate)
    }
  }
  death <- probability(risk / 2, 30)
  expected <- brier(unseen_kinds, risk / 2, at = 30, cause = 2)$estimate
  expect_close(brier(unseen_kinds, death, cause = 2), expected)
})

test_that("another horizon, a grid and values that are no probabilities are refused", {
  stated <- probability(risk, at = 30)
  error <- expect_input_error(brier(unseen_y, stated, at = 40), "risk by time 30")
  expect_identical(error$code, "other-horizon")
  expect_input_error(brier(unseen_y, stated, times = 30), "`times`")
  expect_input_error(brier(unseen_y, probability(replace(risk, 3, 7), 30)), "position 3")
  expect_input_error(mean_auc(unseen_y, probability(risk, c(30, 40))), "column")
  expect_input_error(probability(risk), "`at`")
  expect_input_error(probability(as.character(risk), 30), "numeric")
  expect_input_error(brier(unseen_y, probability("risk", 30)), "numeric")
  expect_input_error(brier(unseen_y, 1 - stated), "`at` must be given")
})

test_that("several horizons come as columns, and stay with them", {
  at <- c(10, 30, 50)
  stated <- probability(data.frame(sapply(at, risk_by)), at)
  for (measure in c(integrated_brier, mean_auc)) {
    expect_close(measure(unseen_y, stated), measure(weibull, newdata = unseen, at = at)$estimate)
  }
  expected <- brier(unseen_y, risk, at = 30)$estimate
  expect_close(brier(unseen_y, stated, at = 30), expected)
  expect_close(brier(unseen_y, stated[, 2]), expected)
  expect_output(print(stated[1:2, -1]), "Risk by time 30, 50")
})

test_that("a probability goes in a formula, and loses its incomplete rows", {
  d <- cbind(unseen, p = replace(risk, 5, NA))
  formula <- Surv(days, dead) ~ probability(p, at = 30)
  expect_message(found <- brier(formula, d, na.action = na.omit), "1 of 90")
  expect_close(found, brier(unseen_y[-5], risk[-5], at = 30)$estimate)
})

test_that("evaluate, bootstrap and cross_validate give a probability all that curves get", {
  models <- list(fit = weibull, stated = probability(risk, at = 30))
  report <- evaluate(unseen_y, models, newdata = unseen, tmax = 30)
  expected <- brier(unseen_y, risk, at = 30)$estimate
  expect_close(coef(report)[c("fit:brier", "stated:brier")], rep(expected, 2))
  expect_close(report$calibration$stated$expected, mean(risk))
  resampled <- bootstrap(unseen_y, models, newdata = unseen, index = "brier", n_resamples = 5)
  expect_close(coef(resampled), rep(expected, 2))
  learner <- function(train, test) probability(risk[test$id - 170], at = 30)
  folded <- cross_validate(unseen_y, list(a = learner), unseen, cv = 2, rng = 1, at = 30, tmax = 30)
  expect_close(folded$results$a$brier, expected)
})

test_that("compare() takes the numbers of two calibrations", {
  a <- calibration(unseen_y, risk, at = 30)
  b <- calibration(unseen_y, risk^2, at = 30)
  expect_type(a$slope, "double")
  expect_close(a$estimates$slope, a$slope)
  expect_close(confint(a$estimates$slope, level = 0.9), confint(a, "slope", 0.9))
  slopes <- survconcord::compare(a$estimates$slope, b$estimates$slope)
  expect_close(slopes$difference, a$slope - b$slope)
  expect_output(print(slopes), "a, slope: .*Paired p-value")
  # The expected risks are means, so theirs is the paired test of two means.
  means <- survconcord::compare(a$estimates$expected, b$estimates$expected)
  gaps <- risk - risk^2
  expect_close(means$standard_error, sqrt(sum((gaps - mean(gaps))^2)) / 90, 1e-8)
  withr::local_pdf(NULL)
  expect_close(plot(slopes)$estimate, c(a$slope, b$slope))
  expect_close(plot(a$estimates$slope)$estimate, a$slope)
  expect_input_error(survconcord::compare(a$estimates$ici, b$estimates$ici), "ICI")
  expect_input_error(survconcord::compare(a, b), "estimates\\$slope")
})

test_that("conditions carry the core's code", {
  expect_identical(expect_error(harrell(unseen_y, "a"))$code, "invalid-input")
  expect_identical(expect_error(harrell(Surv(1:3, rep(0, 3)), 1:3))$code, "no-comparable-pairs")
  reversed <- expect_warning(harrell(test_y, -test$nodes), class = "survconcord_direction_warning")
  expect_match(reversed$code, "revers")
})
