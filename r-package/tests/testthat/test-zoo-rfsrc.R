# Debian has no randomForestSRC. check-current.sh runs these, and fails if they skip.
skip_if_not_installed("randomForestSRC")
withr::local_options(rf.cores = 1, mc.cores = 1)

grow <- function(formula, data = seen) randomForestSRC::rfsrc(formula, data, ntree = 15, seed = -1)

test_that("a forest gives its own curves and mortality, with the levels that it was grown on", {
  graded <- function(d) transform(d, grade = ordered(w, 3:1))
  fit <- grow(Surv(days, dead) ~ x + site + grade, graded(seen))
  own <- predict(fit, graded(unseen))
  relevelled <- transform(unseen, site = factor(site, c("c", "a", "b")), grade = factor(w))
  for (newdata in list(graded(unseen), relevelled)) {
    expected <- pairs_of_curves(own$survival, own$time.interest)
    expect_scores(by_curves(fit, newdata = newdata), expected)
    expect_scores(by_risk(fit, newdata = newdata), pairs_of_risks(own$predicted))
  }
  risk <- 1 - own$survival[, findInterval(30, own$time.interest)]
  expected <- brier(unseen_y, risk, at = 30)$estimate
  expect_scores(brier(fit, newdata = relevelled, at = 30)$estimate, expected)
  expect_input_error(by_risk(fit, newdata = transform(relevelled, x = factor(x))), "as numbers")
  expect_input_error(by_risk(fit, newdata = within(relevelled, x[4] <- NA)), "position 4")
  expect_input_error(by_curves(unseen_y, own, newdata = unseen), "the forest itself")
  draw_after <- function(code) withr::with_seed(1, c(code, runif(1))[2])
  expect_identical(draw_after(by_risk(fit, newdata = relevelled)), draw_after(0))
})

test_that("a forest of competing risks knows each cause by its code", {
  own <- predict(grow(Surv(days, kind) ~ x + z), unseen)
  for (codes in list(c(0, 1, 2), c(0, 2, 7))) {
    coded <- function(d) transform(d, kind = codes[kind + 1])
    fit <- grow(Surv(days, kind) ~ x + z, coded(seen))
    for (k in 1:2) {
      expect_scores(
        by_incidence(fit, newdata = coded(unseen), cause = codes[k + 1]),
        pairs_of_incidence(own$cif[, , k], k, own$time.interest)
      )
    }
  }
  expect_input_error(by_incidence(unseen_kinds, fit, newdata = unseen, cause = 1), "not \"1\"")
  expect_input_error(by_curves(unseen_y, fit, newdata = unseen), "td_uno_competing")
})

test_that("a forest that ends early, or took censoring for a cause, gets a warning", {
  early <- transform(seen, days = pmin(days, 20), dead = dead * (days <= 20))
  fit <- grow(Surv(days, dead) ~ x, early)
  expect_doubt(quietly(brier(fit, newdata = unseen, at = 40)), "only up to time 20 ")
  expect_no_warning(quietly(brier(fit, newdata = unseen, at = 20)))
  shifted <- grow(Surv(days, dead) ~ x, transform(seen, dead = dead + 1))
  expect_doubt(by_incidence(unseen_kinds, shifted, newdata = unseen, cause = 2), "nobody for cens")
  expect_input_error(by_risk(unseen_y, grow(days ~ x), newdata = unseen), "no survival forest")
})
