# rms, riskRegression, prodlim and timereg. Their formulas name functions that are not attached.
rcs <- rms::rcs
strat <- rms::strat
const <- timereg::const
prop <- timereg::prop
Event <- timereg::Event # nolint: object_name_linter.
from_method <- function(fit, ...) riskRegression::predictRisk(fit, unseen[TRUE, ], read_at, ...)

test_that("cph gives survest's curves and predict's scores", {
  formula <- Surv(days, dead) ~ rcs(x, 3) + site + strat(arm)
  stored <- rms::cph(formula, seen, weights = w, surv = TRUE)
  surv <- rms::survest(stored, unseen, times = read_at, se.fit = FALSE)$surv
  expect_scores(by_curves(stored, newdata = unseen), pairs_of_curves(surv))
  expect_close(adapt(stored)$survival(unseen, read_at)$values, surv)
  expect_scores(
    by_risk(stored, newdata = unseen), pairs_of_risks(predict(stored, unseen), unseen$arm)
  )
  bare <- rms::cph(formula, seen, weights = w)
  expect_input_error(by_curves(bare, newdata = unseen), "`y = TRUE`")
  expect_scores(by_curves(update(bare, y = TRUE), newdata = unseen), pairs_of_curves(surv))
})

test_that("cph and psm keep their offsets", {
  fit <- rms::cph(Surv(days, dead) ~ x + strat(arm) + offset(off), seen, y = TRUE)
  formula <- Surv(days, dead) ~ x + offset(off) + strata(arm)
  curves <- survfit(coxph(formula, seen, init = coef(fit), iter.max = 0), unseen)
  expect_scores(by_curves(fit, newdata = unseen), pairs_of_survfits(function(i) curves[i]))
  expect_close(adapt(fit)$survival(unseen, curves[3]$time)$values[3, ], curves[3]$surv)

  fit <- rms::psm(Surv(days, dead) ~ x + offset(-off), seen, weights = w)
  twin <- survreg(Surv(days, dead) ~ x + offset(-off), seen, weights = w)
  expected <- pairs_of_risks(unseen$off - coef(twin)[["x"]] * unseen$x)
  expect_scores(by_risk(fit, newdata = unseen), expected)
})

test_that("psm gives survest's curves, also at one time", {
  fit <- rms::psm(Surv(days, dead) ~ rcs(x, 3) + site, seen, dist = "lognormal")
  surv <- rms::survest(fit, unseen, times = read_at, conf.int = FALSE)
  expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(surv))
  expect_close(adapt(fit)$survival(unseen, read_at)$values, surv)
  expect_close(harrell_at(fit, newdata = unseen, at = read_at[9]), pairs_of_risks(-surv[, 9]))
})

test_that("CSC gives either cause", {
  fits <- list(
    riskRegression::CSC(Hist(days, kind) ~ x + site + strata(arm), seen),
    riskRegression::CSC(list(Hist(days, kind) ~ x, Hist(days, kind) ~ z), seen, cause = 2)
  )
  for (fit in fits) {
    for (cause in 1:2) {
      expected <- pairs_of_incidence(from_method(fit, cause = cause), cause)
      expect_scores(by_incidence(fit, newdata = unseen, cause = cause), expected)
    }
  }
  expect_input_error(by_curves(unseen_y, fit, newdata = unseen), "td_uno_competing")
  named <- Surv(unseen$days, unseen$state)
  expect_input_error(by_incidence(named, fit, newdata = unseen, cause = "death"), "model's names")
})

test_that("a model of one cause is scored for that cause alone", {
  fits <- list(
    riskRegression::FGR(Hist(days, kind) ~ x + site + cov2(z, tf = sqrt), seen, cause = 2),
    riskRegression::LRR(Hist(days, kind) ~ x + site + strata(arm), seen, cause = 2),
    riskRegression::ARR(Hist(days, kind) ~ z + site, seen, cause = 2),
    timereg::comp.risk(
      Event(days, kind) ~ const(x) + const(site), seen,
      cause = 2, times = c(10, 20, 30, 40), model = "fg", n.sim = 0, resample.iid = 1
    )
  )
  for (fit in fits) {
    expected <- pairs_of_incidence(from_method(fit, cause = 2), 2)
    expect_scores(by_incidence(fit, newdata = unseen, cause = 2), expected)
    expect_input_error(by_incidence(fit, newdata = unseen, cause = 1), "cause \"2\", not \"1\"")
    expect_input_error(by_curves(unseen_y, fit, newdata = unseen), "td_uno_competing")

    reordered <- transform(unseen, site = factor(site, c("c", "a", "b")))
    if (inherits(fit, "riskRegression")) {
      expect_scores(by_incidence(fit, newdata = reordered, cause = 2), expected)
    } else {
      expect_input_error(by_incidence(fit, newdata = reordered, cause = 2), "levels of the")
    }
  }
  k <- 2
  fit <- riskRegression::LRR(Hist(days, kind) ~ x, seen, cause = k)
  expect_input_error(by_incidence(fit, newdata = unseen, cause = 2), "only as `k`.* as a matrix")
  incidence <- from_method(fit)
  expect_scores(
    by_incidence(unseen_kinds, incidence, read_at, cause = 2), pairs_of_incidence(incidence, 2)
  )
})

test_that("timereg's proportional odds of one cause do not show the cause", {
  withr::local_seed(1)
  fit <- timereg::prop.odds.subdist(Event(days, kind) ~ x + z, seen, cause = 2, n.sim = 0)
  incidence <- predict(fit, Z = cbind(unseen$x, unseen$z), times = read_at, se = FALSE)$P1
  expect_input_error(by_incidence(fit, newdata = unseen, cause = 2), "its cause. Pass the `P1`")
  expect_scores(
    by_incidence(unseen_kinds, incidence, read_at, cause = 2), pairs_of_incidence(incidence, 2)
  )
})

test_that("prodlim gives each subject its group's curve", {
  fit <- prodlim(Hist(days, dead) ~ site, seen, caseweights = seen$w)
  one_by_one <- function(fit, ...) {
    t(sapply(seq_len(nrow(unseen)), function(i) unlist(predict(fit, read_at, unseen[i, ], ...))))
  }
  expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(one_by_one(fit)))
  smooth <- prodlim(Surv(days, dead) ~ z, seen, bandwidth = 0.3)
  expect_scores(by_curves(smooth, newdata = unseen), pairs_of_curves(one_by_one(smooth)))
  expect_scores(by_curves(prodlim(Hist(days, dead) ~ 1, seen), newdata = unseen), 0.5)

  fit <- prodlim(Hist(days, state, cens.code = "none") ~ arm, seen)
  expect_scores(
    by_incidence(fit, newdata = unseen, cause = "death"),
    pairs_of_incidence(one_by_one(fit, cause = "death"), 2)
  )
  reversed <- prodlim(Hist(days, dead) ~ site, seen, reverse = TRUE)
  expect_input_error(by_curves(reversed, newdata = unseen), "estimates the censoring")
})

test_that("timereg's curves are scored as they stand", {
  withr::local_seed(1) # timereg breaks ties at random
  fits <- list(
    timereg::aalen(Surv(days, dead) ~ x + const(site), seen, weights = seen$w, n.sim = 0),
    timereg::cox.aalen(Surv(days, dead) ~ prop(x) + prop(site) + arm, seen, n.sim = 0),
    timereg::prop.odds(Event(days, dead) ~ x + site, seen, n.sim = 0)
  )
  for (fit in fits) {
    predicted <- if (isTRUE(fit$prop.odds == 1)) {
      predict(fit, Z = model.matrix(~ x + site, unseen)[, -1], times = read_at, se = FALSE)
    } else {
      predict(fit, unseen, times = read_at, se = FALSE)
    }
    expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(predicted$S0))
    expect_scores(by_curves(unseen_y, predicted), pairs_of_curves(predicted$S0))
    reordered <- transform(unseen, site = factor(site, c("c", "a", "b")))
    expect_input_error(by_curves(fit, newdata = reordered), "levels of the training")
  }
  wiggly <- antolini(fits[[1]], newdata = unseen, tmax = horizon)
  expect_output(print(wiggly), "Note: .*curves")
})
