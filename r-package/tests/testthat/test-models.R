on_matrix <- function(surv, times) td_uno(test_y, surv, times, tmax = five_years)$estimate
on_model <- function(fit, ...) td_uno(fit, newdata = test, tmax = five_years, ...)
# pec turns the data frame that it is given into a data.table, so it gets a copy.
from_pec <- function(fit, times) pec::predictSurvProb(fit, test[TRUE, ], times)
event_times <- sort(unique(test$rfstime[test$status == 1]))
cox <- coxph(Surv(rfstime, status) ~ log(nodes) + pgr + factor(grade), train, x = TRUE)
stratified <- coxph(Surv(rfstime, status) ~ nodes + pgr + strata(hormon, meno), train)

test_that("a Cox model gives the curves that pec predicts from it", {
  expected <- on_matrix(from_pec(cox, event_times), event_times)
  expect_close(on_model(cox), expected)
  expect_close(td_uno(test_y, cox, newdata = test, tmax = five_years), expected)
  expect_close(td_uno(test_y, survfit(cox, newdata = test), tmax = five_years), expected)
  grid <- c(1, seq(100, 1900, by = 100))
  expect_close(
    on_model(cox, times = grid, interpolation = "next"),
    td_uno(
      test_y, from_pec(cox, grid), grid,
      tmax = five_years, interpolation = "next"
    )$estimate
  )
})

test_that("a stratified Cox model gives each subject its own stratum's baseline", {
  baseline <- basehaz(stratified, centered = FALSE)
  stratum <- as.character(with(test, strata(hormon, meno)))
  relative <- exp(drop(as.matrix(test[c("nodes", "pgr")]) %*% coef(stratified)))
  surv <- t(vapply(seq_len(nrow(test)), function(i) {
    own <- baseline[baseline$strata == stratum[i], ]
    exp(-relative[i] * stepfun(own$time, c(0, own$hazard))(event_times))
  }, numeric(length(event_times))))
  expect_close(on_model(stratified), on_matrix(surv, event_times))
  expect_close(
    td_uno(test_y, survfit(stratified, newdata = test), tmax = five_years),
    on_matrix(surv, event_times)
  )
})

test_that("risk scores from survival's models equal its own concordance", {
  weibull <- survreg(Surv(rfstime, status) ~ nodes + pgr, train)
  for (fit in list(cox, stratified, weibull)) {
    expect_close(harrell(fit, newdata = test), coef(concordance(fit, newdata = test)))
    expect_close(uno(fit, newdata = test), coef(concordance(fit, newdata = test, timewt = "n/G2")))
  }
})

test_that("survreg gives its distribution's curves, with a scale for each stratum and an offset", {
  formula <- Surv(rfstime, status) ~ nodes + strata(hormon) + offset(pgr / 1000)
  for (dist in c("weibull", "lognormal", "gaussian")) {
    fit <- survreg(formula, train, dist = dist)
    location <- coef(fit)[[1]] + coef(fit)[[2]] * test$nodes + test$pgr / 1000
    scale <- fit$scale[test$hormon + 1]
    surv <- vapply(event_times, function(t) {
      switch(dist,
        weibull = pweibull(t, 1 / scale, exp(location), lower.tail = FALSE),
        lognormal = plnorm(t, location, scale, lower.tail = FALSE),
        gaussian = pnorm(t, location, scale, lower.tail = FALSE)
      )
    }, location)
    expect_close(on_model(fit), on_matrix(surv, event_times))
    expect_close(
      harrell_at(fit, newdata = test, at = event_times[50], convention = "survival"),
      coef(concordance(test_y ~ surv[, 50]))
    )
  }
})

test_that("a ranger forest gives its curves and its summed hazard", {
  formula <- Surv(rfstime, status) ~ nodes + pgr + age
  forest <- ranger::ranger(formula, train, num.trees = 20, seed = 1, num.threads = 1)
  predicted <- predict(forest, test)
  surv <- predicted$survival
  times <- predicted$unique.death.times
  expected <- count_pairs(test_y, function(t) -cbind(1, surv)[, sum(times <= t) + 1], tmax = 1825)
  expect_close(antolini(forest, newdata = test, tmax = five_years), expected)
  expect_close(antolini(test_y, predicted, tmax = five_years), expected)
  expect_close(
    harrell(forest, newdata = test),
    coef(concordance(test_y ~ rowSums(predicted$chf), reverse = TRUE))
  )
  withr::local_seed(1)
  before <- .Random.seed
  antolini(forest, newdata = test, tmax = five_years)
  expect_identical(.Random.seed, before)

  regression <- ranger::ranger(age ~ nodes, train, num.trees = 2)
  expect_input_error(td_uno(test_y, regression, newdata = test), "survival forest")
  expect_input_error(uno(test_y, regression, newdata = test), "survival forest")
  expect_input_error(td_uno(forest, newdata = test[c("rfstime", "status", "age")]), "`nodes`")
})

test_that("any model with a predictSurvProb method works", {
  km <- prodlim(Surv(rfstime, status) ~ hormon + meno, train)
  early <- event_times[event_times < five_years]
  expect_close(on_model(km, times = early), on_matrix(from_pec(km, early), early))

  by_nodes <- function(object, newdata, times, ...) exp(-outer(newdata$nodes, times) / 1e4)
  registerS3method("predictSurvProb", "by_nodes", by_nodes, asNamespace("pec"))
  fit <- structure(list(), class = "by_nodes")
  expect_close(
    td_uno(test_y, fit, newdata = test, convention = "survival"),
    coef(concordance(test_y ~ test$nodes, reverse = TRUE, timewt = "n/G2"))
  )
  expect_input_error(td_uno(fit, newdata = test), "formula cannot be found")
  expect_input_error(uno(test_y, fit, newdata = test), "td_uno")
  expect_input_error(td_uno(test_y, lm(age ~ nodes, train), newdata = test), "predictSurvProb")
})

test_that("pec's methods do not get to change the user's data", {
  delegate <- function(object, newdata, times, ...) pec::predictSurvProb(cox, newdata, times)
  registerS3method("predictSurvProb", "delegating", delegate, asNamespace("pec"))
  fit <- structure(list(), class = "delegating")
  expect_close(td_uno(test_y, fit, newdata = test, tmax = five_years), on_model(cox)$estimate)
  expect_identical(class(test), "data.frame")
})

test_that("test data that cannot be scored as they are are refused", {
  expect_input_error(td_uno(test_y, cox), "`newdata` must be")
  expect_input_error(td_uno(cox, test), "by name")
  expect_input_error(td_uno(cox, newdata = test[names(test) != "status"]), "lacks `status`")
  expect_input_error(td_uno(stratified, newdata = test[names(test) != "meno"]), "lacks `meno`")
  expect_input_error(uno(cox, newdata = within(test, pgr[5] <- NA)), "newdata\\$pgr.* position 5")
  expect_input_error(td_uno(test_y, cox, newdata = test[1:10, ]), "10")
  expect_input_error(td_uno(test_y, survfit(cox, newdata = test), times = 1:3), "own grid")
  expect_input_error(td_uno(test_y, survfit(test_y ~ test$meno)), "for groups")
  expect_input_error(td_uno(test_y, survfit(stratified)), "for groups")
  expect_input_error(on_model(cox, times = c(100, NA)), "`times`.* position 2")
  expect_error(td_uno(cox, newdata = test[1, ]), class = "survconcord_no_comparable_pairs_error")
})

test_that("training outcomes outside the data are never scored in place of the test's", {
  outcome <- Surv(train$rfstime, train$status)
  expect_equal(length(outcome), nrow(test))
  expect_input_error(td_uno(coxph(outcome ~ nodes, train), newdata = test), "lacks `outcome`")
})

test_that("`tmin` does not widen the intervals over which a model's hazards are read", {
  fit <- survreg(Surv(days, dead) ~ x + strata(arm), seen)
  by_hazard <- function(...) by_curves(fit, ..., newdata = unseen, tmin = 8, rank_by = "hazard")
  expect_scores(by_hazard(), by_hazard(times = c(read_at, horizon)))
})
