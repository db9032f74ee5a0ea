# Subgroups, centres, imputed data and internal validation.

formula <- Surv(rfstime, status) ~ size + grade + age
outcome <- Surv(rfstime, status) ~ 1
fit <- coxph(formula, train)
cox <- function(train) coxph(formula, train)

test_that("a subgroup has the numbers of its own rows, in the order of its levels", {
  test$stage <- factor(test$meno, 0:1, c("pre", "post"))
  v <- validation(fit, test, at = 1000, by = stage)
  expect_identical(v$cohort$group, c("all", "pre", "post"))
  alone <- validation(fit, test[test$meno == 1, ], at = 1000)
  expect_close(numbers_of(v, group = "post"), numbers_of(alone))
  expect_match(v$methods, "stage")
  gap <- v$group_differences[v$group_differences$measure == "auc", ]
  expect_close(gap$difference, numbers_of(v, group = "pre")["auc"] - numbers_of(alone)["auc"])
})

test_that("centres are pooled as by metafor", {
  d <- na.omit(lung[c("inst", "time", "status", "age", "sex", "ph.ecog")])
  model <- coxph(Surv(time, status) ~ age + sex + ph.ecog, d)
  v <- quietly(validation(model, d, at = 270, centres = "inst"))
  expect_equal(nrow(v$cohort), 19)
  scales <- list(
    harrell = c(qlogis, plogis, function(x) x * (1 - x)), observed_expected = c(log, exp, identity)
  )
  for (measure in names(scales)) {
    to <- scales[[measure]]
    own <- v$table[v$table$measure == measure & v$table$group != "all", ]
    theirs <- metafor::rma(
      to[[1]](own$estimate),
      sei = own$standard_error / to[[3]](own$estimate), method = "REML", test = "knha",
      control = list(threshold = 1e-10)
    )
    ours <- v$pooled[v$pooled$measure == measure, ]
    expect_close(ours$n_centres, theirs$k)
    expected <- to[[2]](c(theirs$b, theirs$ci.lb, theirs$ci.ub))
    expect_close(unlist(ours[c("estimate", "ci_low", "ci_high")]), expected, 1e-5)
    expect_lt(abs(ours$tau^2 - theirs$tau2), 1e-5)
  }
})

test_that("imputations are pooled as by mice", {
  gaps <- within(test[c("rfstime", "status", "size", "grade", "age")], size[seq(1, 343, 4)] <- NA)
  imputed <- withr::with_seed(1, mice::mice(gaps, m = 3, maxit = 2, printFlag = FALSE))
  sets <- mice::complete(imputed, "all")
  expect_pooled <- function(v, each) {
    column <- function(name) vapply(each, function(one) numbers_of(one, column = name)["slope"], 0)
    theirs <- mice::pool.scalar(column("estimate"), column("standard_error")^2)
    expect_gt(theirs$b, 0)
    expect_close(numbers_of(v)["slope"], theirs$qbar)
    expect_close(numbers_of(v, column = "standard_error")["slope"], sqrt(theirs$t))
  }
  v <- validation(fit, imputed, at = 1000)
  expect_pooled(v, lapply(sets, function(one) validation(fit, one, at = 1000)))
  expect_same_table(validation(fit, sets, at = 1000), v)
  risks <- lapply(unname(sets), function(one) {
    probability(1 - c(summary(survfit(fit, one), times = 1000)$surv), at = 1000)
  })
  stated <- numbers_of(validation(risks, imputed, outcome))
  expect_close(stated, numbers_of(v)[names(stated)])

  fits <- with(imputed, coxph(Surv(rfstime, status) ~ size + strata(grade > 1)))
  each <- Map(function(own, one) validation(own, one, at = 1000), fits$analyses, sets)
  own <- quietly(validation(fits, imputed, at = 1000))
  expect_close(numbers_of(own)["intercept"], mean(sapply(each, numbers_of)["intercept", ]))
  expect_input_error(validation(fits, sets[1:2], at = 1000), "one for each imputation")
  sets[[2]]$status[1] <- 1 - sets[[2]]$status[1]
  expect_input_error(validation(fit, sets, at = 1000), "differs between imputations")
})

test_that("cv gives the numbers of cross_validate, and a column's name leaves out each value", {
  folds <- test$pid %% 3
  models <- list(cox = cox, weibull = function(train) survreg(Surv(rfstime, status) ~ size, train))
  v <- validation(c(models, nodes = "nodes"), test, outcome, at = 1000, cv = folds, n_halves = NULL)
  theirs <- cross_validate(
    outcome, models, test,
    cv = folds, at = 1000, tmax = 1000, convention = "survival"
  )
  for (name in names(models)) {
    measures <- c("td_uno", "auc", "brier")
    expect_close(numbers_of(v, name)[measures], coef(theirs)[paste0(name, ":", measures)])
  }
  expect_no_match(v$methods, "to learn from") # the core sees only the numbers of the rows
  test$site <- letters[folds + 1]
  external <- validation(cox, test, outcome, at = 1000, cv = site, centres = "site")
  expect_close(numbers_of(external), numbers_of(v))
  left_out <- validation(cox(test[folds != 1, ]), test[folds == 1, ], at = 1000)
  expect_close(numbers_of(external, group = "b"), numbers_of(left_out))

  seeded <- function() {
    withr::with_seed(1, validation(cox, test, outcome, at = 730, cv = 2, n_halves = 2))
  }
  expect_same_table(quietly(seeded()), quietly(seeded()))
})

test_that("optimism is that of rms::validate", {
  d <- transform(test, status = status * (rfstime < 2000), rfstime = pmin(rfstime, 2000))
  cph <- rms::cph(formula, d, x = TRUE, y = TRUE)
  theirs <- withr::with_seed(4, rms::validate(cph, B = 10))["Dxy", ]
  rows <- withr::with_seed(4, replicate(10, sample(343, replace = TRUE), simplify = FALSE))
  as_rms <- function(train) coxph(formula, train, eps = 1e-4, iter.max = 10) # which stops early
  v <- quietly(validation(as_rms, d, outcome, at = 2000, optimism = rows))
  expect_close(numbers_of(v, column = "apparent")["harrell"], (theirs["index.orig"] + 1) / 2)
  expect_close(numbers_of(v)["harrell"], (theirs["index.corrected"] + 1) / 2)
  expect_input_error(validation(cox, d, outcome, at = 730, optimism = list(0:9)), "from 1 to 343")

  # A resample and the data share their clusters, which folds must not.
  robust <- function(train) coxph(Surv(rfstime, status) ~ size + grade, train, cluster = pid)
  expect_no_warning(validation(robust, d, outcome, at = 730, optimism = 2, rng = 1))
})
