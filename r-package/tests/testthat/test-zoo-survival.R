test_that("coxph gives survfit's curves and predict's scores, whatever its terms", {
  knots <- c(-0.5, 0.5)
  fits <- list(
    coxph(Surv(days, dead) ~ x * site + log(z), seen),
    coxph(Surv(days, dead) ~ x + offset(off) + strata(arm), seen, weights = w),
    coxph(Surv(days, dead) ~ x * strata(arm) + z, seen, ties = "breslow", y = FALSE),
    coxph(Surv(days, dead) ~ x + strata(arm) + strata(site), seen, ties = "exact", x = TRUE),
    coxph(Surv(days, dead) ~ pspline(x, df = 3) + strata(arm), seen),
    coxph(Surv(days, dead) ~ ridge(x, z, theta = 2) + offset(off), seen),
    coxph(Surv(days, dead) ~ splines::ns(x, knots = knots) + strata(arm) + cluster(family), seen),
    coxph(Surv(days, dead) ~ poly(x, 2) + I(2 * z) + z + strata(arm), seen, subset = id > 20),
    coxph(Surv(days / 4, days, dead) ~ x + strata(arm), seen)
  )
  for (fit in fits) {
    curves <- survfit(fit, newdata = unseen, se.fit = FALSE)
    expected <- pairs_of_survfits(function(i) curves[i])
    expect_scores(by_curves(unseen_y, fit, newdata = unseen), expected)
    expect_scores(by_curves(unseen_y, curves), expected)
    strata <- if (length(attr(fit$terms, "specials")$strata) == 2) {
      paste(unseen$arm, unseen$site)
    } else {
      unseen$arm * !is.null(curves$strata)
    }
    linear <- predict(fit, unseen, reference = "sample")
    expect_scores(by_risk(unseen_y, fit, newdata = unseen), pairs_of_risks(linear, strata))

    own <- adapt(fit)$survival(unseen, curves[3]$time)
    expect_close(own$values[3, ], curves[3]$surv)
  }
})

test_that("strata may be expressions, and the only terms", {
  plain <- survfit(coxph(Surv(days, dead) ~ x + strata(arm), seen), unseen)
  fit <- coxph(Surv(days, dead) ~ x + strata(factor(arm)), seen)
  expect_scores(by_curves(fit, newdata = unseen), pairs_of_survfits(function(i) plain[i]))
  expect_input_error(by_curves(unseen_y, survfit(fit, unseen)), "Pass the model itself")

  groups <- survfit(Surv(days, dead) ~ site, seen, stype = 2, ctype = 2)
  expect_scores(
    by_curves(coxph(Surv(days, dead) ~ strata(site), seen), newdata = unseen),
    pairs_of_survfits(function(i) groups[as.integer(unseen$site[i])])
  )
  expect_input_error(by_curves(fit, newdata = transform(unseen, arm = 2)), "stratum \"2\"")
})

test_that("a model keeps its strata beside the user's, and its own contrasts", {
  fit <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")),
    coxph(Surv(days, dead) ~ x + site + strata(arm), seen)
  )
  linear <- cbind(unseen$x, contr.sum(3)[unseen$site, ]) %*% coef(fit)
  expect_scores(
    by_risk(fit, newdata = unseen, strata = unseen$w),
    pairs_of_risks(linear, paste(unseen$w, unseen$arm))
  )
})

test_that("tt() is refused, and curves made by hand are scored", {
  fit <- coxph(Surv(days, dead) ~ z + tt(x), seen, tt = function(x, t, ...) x * log(t))
  expect_input_error(by_risk(fit, newdata = unseen), "tt\\(\\) term.* as a matrix")
  expect_input_error(by_curves(fit, newdata = unseen), "tt\\(\\) term")
  steps <- sort(seen$days[seen$dead == 1])
  relative <- function(d, t) exp(coef(fit)[[1]] * d$z + coef(fit)[[2]] * d$x * log(t))
  jumps <- sapply(steps, function(t) relative(unseen, t) / sum(relative(seen[seen$days >= t, ], t)))
  surv <- exp(-jumps %*% outer(steps, read_at, "<="))
  expect_scores(by_curves(unseen_y, surv, read_at), pairs_of_curves(surv))
})

test_that("the frailties of a few groups are used, and those of many are left out aloud", {
  fit <- coxph(Surv(days, dead) ~ x + frailty.gaussian(site, theta = 1), seen)
  linear <- coef(fit)[1] * unseen$x + coef(fit)[1 + as.integer(unseen$site)]
  reordered <- transform(unseen, site = factor(site, c("c", "a", "b")))
  expect_scores(by_risk(fit, newdata = reordered), pairs_of_risks(linear))
  expect_close(harrell(fit, newdata = seen), fit$concordance[["concordance"]])
  expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(
    exp(-outer(exp(linear), read_at >= min(seen$days[seen$dead == 1])))
  ))
  renamed <- transform(unseen, site = letters[w + 1])
  expect_input_error(by_risk(fit, newdata = renamed), "level \"d\"")

  fit <- coxph(Surv(days, dead) ~ x + frailty.gaussian(family, theta = 1) + z, seen)
  expect_doubt(estimate <- by_risk(fit, newdata = unseen), "left out.*fit\\$linear.predictors")
  expect_close(estimate, pairs_of_risks(cbind(unseen$x, unseen$z) %*% coef(fit)))
  expect_close(harrell(fit$y, fit$linear.predictors), fit$concordance[["concordance"]])
  expect_input_error(suppressWarnings(by_curves(fit, newdata = unseen)), "its risks with uno")
})

test_that("survreg gives psurvreg's curves, with weights, strata, offsets and penalties", {
  for (dist in c("weibull", "loglogistic", "logistic")) {
    fit <- survreg(
      Surv(days, dead) ~ x + site + offset(-off / 2) + strata(arm), seen,
      weights = w, dist = dist
    )
    location <- c(model.matrix(~ x + site, unseen) %*% coef(fit)) - unseen$off / 2
    surv <- 1 - sapply(read_at, psurvreg, location, fit$scale[unseen$arm + 1], dist)
    expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(surv))
    expect_scores(by_risk(fit, newdata = unseen), pairs_of_risks(-location, unseen$arm))
  }
  fit <- survreg(Surv(days, dead) ~ pspline(x, df = 3) + z, seen)
  expect_scores(by_risk(fit, newdata = unseen), pairs_of_risks(-predict(fit, unseen, type = "lp")))
})

test_that("a multi-state coxph gives each cause's incidence", {
  fits <- list(
    coxph(Surv(days, state) ~ x + site, seen, id = id, weights = w),
    coxph(list(Surv(days, state) ~ x, 1:2 + 1:3 ~ 1 / shared), seen, id = id),
    coxph(list(Surv(days, state) ~ x, 1:3 ~ z), seen, id = id)
  )
  # survfit() of survival 3.8 fails on weights that are stored as integers.
  whole <- fits[[1]]
  fits[[1]] <- update(whole, weights = as.double(w))
  expect_scores(
    by_incidence(whole, newdata = unseen, cause = "death"),
    by_incidence(fits[[1]], newdata = unseen, cause = "death")
  )
  for (fit in fits) {
    curves <- survfit(fit, unseen)
    expect_scores(
      by_incidence(fit, newdata = unseen, cause = "death"),
      pairs_of_incidence(t(curves$pstate[, , 3]), 2, curves$time)
    )
  }
  expect_scores(
    by_incidence(Surv(unseen$days, unseen$state), summary(curves, read_at), cause = "death"),
    pairs_of_incidence(t(curves$pstate[, , 3]), 2, curves$time)
  )
  summed <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")), coxph(Surv(days, state) ~ site, seen, id = id)
  )
  expect_input_error(by_incidence(summed, newdata = unseen, cause = "death"), "contrasts")
  expect_input_error(by_curves(unseen_y, fit, newdata = unseen), "td_uno_competing")
  events <- droplevels(unseen[unseen$dead == 1, ])
  expect_input_error(by_incidence(fit, newdata = events, cause = "death"), "means censored")
  shifted <- coxph(Surv(days, state) ~ x + offset(off), seen, id = id)
  expect_input_error(by_incidence(shifted, newdata = unseen, cause = "death"), "offset")
})

test_that("a model of finegray() data does not show its cause, and its curves are taken", {
  long <- finegray(Surv(days, state) ~ ., seen, etype = "death")
  fit <- coxph(Surv(fgstart, fgstop, fgstatus) ~ x + z, long, weights = fgwt)
  expect_input_error(by_incidence(unseen_kinds, fit, newdata = unseen, cause = 2), "1 - survival")
  curves <- survfit(fit, unseen)
  expect_scores(
    by_incidence(unseen_kinds, 1 - t(curves$surv), curves$time, cause = 2),
    pairs_of_incidence(1 - t(curves$surv), 2, curves$time)
  )
})

test_that("aareg predicts nothing, and curves made from its increments are scored", {
  fit <- aareg(Surv(days, dead) ~ x + arm, seen)
  expect_input_error(by_curves(fit, newdata = unseen), "no adapter.* as a matrix")
  jumps <- cbind(1, unseen$x, unseen$arm) %*% t(fit$coefficient)
  hazard <- jumps %*% outer(fit$times, read_at, "<=")
  expect_scores(by_curves(unseen_y, exp(-hazard), read_at), pairs_of_curves(exp(-hazard)))
})

test_that("lists of survfit objects and summaries are read", {
  groups <- survfit(Surv(days, dead) ~ site, seen, weights = w)
  expect_input_error(by_curves(unseen_y, groups), "for groups")
  each <- lapply(as.integer(unseen$site), function(k) groups[k])
  expected <- pairs_of_survfits(function(i) each[[i]])
  expect_scores(by_curves(unseen_y, each), expected)
  report <- quietly(evaluate(unseen_y, list(km = each), tmax = horizon))
  expect_close(report$results$km$antolini, expected)
  expect_input_error(by_risk(unseen_y, each), "holds curves")

  for (formula in c(Surv(days, dead) ~ x, Surv(days, dead) ~ x + strata(arm))) {
    curves <- survfit(coxph(formula, seen), unseen)
    expected <- pairs_of_survfits(function(i) curves[i])
    expect_scores(by_curves(unseen_y, summary(curves)), expected)
    expect_scores(by_curves(unseen_y, summary(curves, c(read_at, 999), extend = TRUE)), expected)
  }
  ends <- tapply(seen$days, seen$arm, max)
  expect_input_error(by_curves(unseen_y, summary(curves, c(10, mean(ends)))), "extend = TRUE")
})
