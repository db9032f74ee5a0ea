# Debian has no flexsurv. check-current.sh runs these, and fails if they skip.
skip_if_not_installed("flexsurv")

test_that("flexsurv's models give their own curves, whatever the formula", {
  named <- Surv(days, dead) ~ log(z) + factor(arm) * x
  fits <- list(
    flexsurv::flexsurvreg(named, data = seen, dist = "weibull"),
    flexsurv::flexsurvreg(Surv(days, dead) ~ x + shape(arm), data = seen, dist = "llogis"),
    flexsurv::flexsurvreg(
      Surv(days, dead) ~ poly(x, 2), list(sdlog = ~site), seen,
      weights = w, dist = "lnorm"
    ),
    flexsurv::flexsurvspline(Surv(days, dead) ~ x + site + gamma1(arm), seen, k = 1)
  )
  named <- NULL
  for (fit in fits) {
    own <- summary(fit, unseen, t = c(read_at, horizon), ci = FALSE)
    surv <- t(vapply(own, `[[`, c(read_at, 0), "est"))
    expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(surv))
    expected <- brier(unseen_y, unname(1 - surv[, ncol(surv)]), at = horizon)
    expect_scores(brier(fit, newdata = unseen, at = horizon)$estimate, expected$estimate)
  }
})

test_that("a flexsurv model without covariates gives everyone its one risk", {
  fit <- flexsurv::flexsurvreg(Surv(days, dead) ~ 1, data = seen, dist = "exp")
  rate <- sum(seen$dead) / sum(seen$days)
  expected <- brier(unseen_y, rep(pexp(30, rate), 90), at = 30)$estimate
  expect_close(brier(fit, newdata = unseen, at = 30), expected, 1e-6)
})

test_that("relative survival, other units and a fit that stopped early are pointed out", {
  weibull <- function(...) flexsurv::flexsurvreg(Surv(days, dead) ~ x, dist = "weibull", ...)
  relative <- flexsurv::flexsurvreg(Surv(days, dead) ~ x, NULL, seen, , z / 1e3, dist = "weibull")
  expect_input_error(by_curves(relative, newdata = unseen), "relative survival")
  stopped <- suppressWarnings(weibull(data = seen, inits = c(1, 20), control = list(maxit = 2)))
  expect_doubt(by_curves(stopped, newdata = unseen), "converged")
  weekly <- weibull(data = transform(seen, days = days / 7))
  expect_doubt(by_curves(weekly, newdata = unseen), "one unit of time")
})

test_that("fmsm() gives each cause's incidence", {
  of_cause <- function(k) {
    flexsurv::flexsurvreg(Surv(days, event) ~ x, data = cbind(seen, event = seen$kind == k),
                          dist = "exp")
  }
  states <- c("well", "relapse", "death")
  trans <- matrix(c(NA, NA, NA, 1, NA, NA, 2, NA, NA), 3, dimnames = list(states, states))
  fit <- flexsurv::fmsm(of_cause(1), of_cause(2), trans = trans)
  rates <- sapply(fit, function(one) exp(coef(one)[[1]] + coef(one)[[2]] * unseen$x))
  y <- Surv(unseen$days, unseen$state)
  for (k in 1:2) {
    risk <- rates[, k] / rowSums(rates) * pexp(30, rowSums(rates))
    expected <- brier(y, risk, at = 30, cause = states[k + 1])$estimate
    expect_close(brier(y, fit, newdata = unseen, at = 30, cause = states[k + 1]), expected, 1e-5)
  }
  own <- function(i) flexsurv::pmatrix.fs(fit, t = read_at, newdata = unseen[i, ])
  incidence <- t(sapply(1:90, function(i) sapply(own(i), `[`, 1, 3)))
  expect_scores(
    by_incidence(y, fit, newdata = unseen, cause = "death"), pairs_of_incidence(incidence, 2)
  )
  trans[2, 3] <- 3
  onward <- flexsurv::fmsm(fit[[1]], fit[[2]], fit[[2]], trans = trans)
  expect_input_error(by_incidence(y, onward, newdata = unseen, cause = "death"), "first state")
})
