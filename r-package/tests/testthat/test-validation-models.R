# The test-zoo files hold the single measures to each library's own predictions.

strat <- rms::strat
const <- timereg::const
prop <- timereg::prop
Event <- timereg::Event # nolint: object_name_linter.

# nolint start: object_usage_linter. The helpers' data are not in the package.
expect_as_single <- function(fits, cause = NULL, tolerance = 1e-10) {
  v <- quietly(validation(fits, unseen, at = 30, cause = cause))
  y <- if (is.null(cause)) unseen_y else unseen_kinds
  single <- quietly(evaluate(
    y, fits,
    newdata = unseen, at = 30, tmax = 30, cause = cause, convention = "survival", se = FALSE,
    index = c(if (is.null(cause)) "td_uno" else "td_uno_competing", "auc", "brier")
  ))
  ours <- v$table[v$table$measure %in% c("td_uno", "auc", "brier"), ]
  testthat::expect_equal(ours$estimate, single$table$estimate, tolerance = tolerance)
}
# nolint end

test_that("a Cox model's curves in the core are those of survfit", {
  fits <- list(
    plain = coxph(Surv(days, dead) ~ x + site, seen),
    strata = coxph(Surv(days, dead) ~ x + offset(off) + strata(site), seen, weights = w),
    breslow = coxph(Surv(days, dead) ~ pspline(x) + z, seen, ties = "breslow")
  )
  at <- c(10, 25.05, seen$days[seen$dead == 1 & seen$days > 30 & seen$days < 40][1])
  v <- quietly(validation(fits, unseen, at = at))
  for (name in names(fits)) {
    theirs <- summary(survfit(fits[[name]], unseen), times = at)$surv
    expect_close(v$predictions$risk[v$predictions$model == name], 1 - t(matrix(theirs, 3)))
  }
  expect_as_single(fits)
  local({
    before <- largest_baseline
    assignInNamespace("largest_baseline", 0, "survconcord")
    withr::defer(assignInNamespace("largest_baseline", before, "survconcord"))
    expect_same_table(quietly(validation(fits, unseen, at = at)), v)
  })
})

test_that("models of one kind of event are validated", {
  withr::local_seed(1)
  expect_as_single(list(
    survreg = survreg(Surv(days, dead) ~ x + strata(arm), seen),
    cph = rms::cph(Surv(days, dead) ~ x + strat(arm), seen, surv = TRUE),
    psm = rms::psm(Surv(days, dead) ~ x + site, seen, dist = "lognormal"),
    prodlim = prodlim(Hist(days, dead) ~ site, seen),
    ranger = ranger::ranger(Surv(days, dead) ~ x + z, seen, num.trees = 15, seed = 1),
    ctree = partykit::ctree(Surv(days, dead) ~ x + site, seen),
    cforest = partykit::cforest(Surv(days, dead) ~ x + site, seen, ntree = 5),
    cox_aalen = timereg::cox.aalen(Surv(days, dead) ~ prop(x) + prop(z), seen, n.sim = 0),
    odds = timereg::prop.odds(Event(days, dead) ~ x + z, seen, n.sim = 0),
    aalen = timereg::aalen(Surv(days, dead) ~ arm, seen, n.sim = 0)
  ))
})

test_that("models of competing risks are validated", {
  withr::local_seed(1)
  expect_as_single(cause = 2, list(
    csc = riskRegression::CSC(Hist(days, kind) ~ x + site + strata(arm), seen),
    fgr = riskRegression::FGR(Hist(days, kind) ~ x + site, seen, cause = 2),
    lrr = riskRegression::LRR(Hist(days, kind) ~ x, seen, cause = 2),
    prodlim = prodlim(Hist(days, kind) ~ site, seen),
    states = coxph(Surv(days, factor(kind)) ~ x + z, seen, id = id),
    timereg = timereg::comp.risk(Event(days, kind) ~ const(x), seen, cause = 2, n.sim = 0)
  ))
  one_kind <- coxph(Surv(days, kind == 2) ~ x, seen)
  expect_input_error(validation(one_kind, unseen, unseen_kinds, at = 30, cause = 2), "one kind")
})

test_that("models of flexsurv, randomForestSRC and survey are validated", {
  for (package in c("flexsurv", "randomForestSRC", "survey")) skip_if_not_installed(package)
  withr::local_options(rf.cores = 1, mc.cores = 1)
  grow <- function(formula) randomForestSRC::rfsrc(formula, seen, ntree = 15, seed = -1)
  design <- survey::svydesign(~id, weights = ~w, data = seen)
  expect_as_single(list(
    flexsurv = flexsurv::flexsurvspline(Surv(days, dead) ~ x + site, data = seen, k = 1),
    forest = grow(Surv(days, dead) ~ x + site),
    survey = survey::svycoxph(Surv(days, dead) ~ x + z, design)
  ))
  of_cause <- function(k) {
    flexsurv::flexsurvreg(Surv(days, event) ~ x, data = cbind(seen, event = seen$kind == k),
                          dist = "exp")
  }
  trans <- matrix(c(NA, NA, NA, 1, NA, NA, 2, NA, NA), 3, dimnames = list(0:2, 0:2))
  fits <- list(
    fmsm = flexsurv::fmsm(of_cause(1), of_cause(2), trans = trans),
    forest = grow(Surv(days, kind) ~ x + z)
  )
  expect_as_single(fits, cause = 2, tolerance = 1e-6) # that of fmsm's differential equations
})

test_that("models that have only a score are ranked by it", {
  withr::local_seed(1)
  boosted <- gbm::gbm(Surv(days, dead) ~ x + site, "coxph", seen, n.trees = 20)
  v <- suppressMessages(validation(boosted, unseen, at = 30))
  expected <- auc(unseen_y, predict(boosted, unseen, n.trees = 20), at = 30)
  expect_close(numbers_of(v)["auc"], expected$estimate)
  frail <- coxph(Surv(days, dead) ~ x + frailty.gaussian(family, theta = 1) + strata(arm), seen)
  expect_doubt(v <- validation(frail, unseen, at = 30), "has frailties")
  expected <- auc(unseen_y, unseen$x, at = 30, strata = unseen$arm)
  expect_close(numbers_of(v)["auc"], expected$estimate)
})

test_that("many subjects are predicted in blocks, and a model's error keeps its words", {
  largest <- 0
  by_x <- function(object, newdata, times, ...) {
    if (nrow(newdata) > object$most) stop("too many rows")
    largest <<- max(largest, nrow(newdata) * length(times))
    1 - exp(-outer(exp(newdata$x), times))
  }
  registerS3method("predictRisk", "in_blocks", by_x, asNamespace("riskRegression"))
  d <- withr::with_seed(2, within(data.frame(x = rnorm(3600)), time <- rexp(3600, exp(x))))
  y <- Surv(pmin(d$time, 3), d$time < 3)
  model <- structure(list(most = Inf), class = "in_blocks")
  v <- validation(model, d, y, at = 2.5)
  expect_lt(largest, 3600 * sum(d$time < 2.5) / 2)
  expect_close(numbers_of(v)["td_uno"], uno(y, d$x, tmax = 2.5)$estimate)
  model$most <- 10
  expect_input_error(validation(model, d, y, at = 2.5), "in_blocks.*for `data` \\(too many rows")
})

test_that("a cause keeps its name, and a missing value its row", {
  pbc <- transform(survival::pbc, status = factor(status, 0:2, c("none", "transplant", "death")))
  v <- quietly(validation("bili", pbc, survival::Surv(time, status), at = 1825, cause = "death"))
  expect_output(print(v), "with 'death' as the event")
  learner <- function(train) survival::coxph(survival::Surv(time, status) ~ ph.ecog, train)
  expect_error(
    validation(learner, survival::lung, survival::Surv(time, status), at = 365, cv = 3, rng = 1),
    "data\\$ph.ecog.* position 14"
  )
})
