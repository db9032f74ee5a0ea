# The remedies for censoring that depends on risk, and for hazards that are not proportional.

d <- withr::with_seed(3, {
  x <- rnorm(400)
  failure <- rexp(400, exp(x) / 10)
  dropout <- rexp(400, exp(x / 3) / 25)
  data.frame(
    time = pmin(failure, dropout), status = as.numeric(failure < dropout), x = x,
    risk = 1 - exp(-exp(0.8 * x) * 0.6), site = c("a", "b")
  )
})
y <- Surv(d$time, d$status)

# Inverse probability of censoring weights at time 5. No times are tied.
weights_of <- function(d) {
  km <- survival::survfit(Surv(time, 1 - status) ~ 1, d)
  (d$time > 5 | d$status == 1) / stepfun(km$time, c(1, km$surv))(pmin(d$time, 5))
}
case <- d$time <= 5 & d$status == 1

test_that("binomial calibration is a weighted glm, with the weights of the strata", {
  z <- log(-log(1 - d$risk))
  fitted <- function(formula, w) {
    environment(formula) <- environment()
    coef(glm(formula, quasibinomial("cloglog"), weights = w, control = list(epsilon = 1e-14)))
  }
  for (strata in list(NULL, d$site)) {
    site <- if (is.null(strata)) rep(1, 400) else strata
    w <- unsplit(lapply(split(d, site), weights_of), site)
    result <- calibration(y, d$risk, at = 5, method = "binomial", strata = strata)
    expect_close(result$slope, fitted(case ~ z, w)[2], 1e-6)
    expect_close(result$intercept, fitted(case ~ offset(z), w), 1e-6)
    expect_close(result$observed, weighted.mean(case, w))
  }
  expect_close(result$estimates$intercept, coef(result)["intercept"])
  expect_close(result$n_followed, sum(d$time > 5))
  expect_true(0 < result$ici_noise[1] && result$ici_noise[1] < result$ici_noise[2])
  expect_input_error(calibration(y, d$risk, at = 5, method = "logit"), "`method`")
})

test_that("evaluate and cross_validate take the method of calibration", {
  expected <- calibration(y, d$risk, at = 5, method = "binomial")
  report <- evaluate(y, list(a = probability(d$risk, 5)), calibration = "binomial")
  expect_close(coef(report$calibration$a), coef(expected))
  learner <- list(a = function(train, test) probability(test$risk, 5))
  folds <- cross_validate(y, learner, d, at = 5, rng = 1, calibration = "binomial")
  expect_close(folds$calibration$a$intercept, expected$intercept)
})

test_that("by_risk estimates G within groups of risk, for every weighted measure", {
  # With two values of the prediction, those are the groups.
  two <- ifelse(d$x > 0, 0.6, 0.25)
  w <- unsplit(lapply(split(d, two), weights_of), two)
  expect_close(brier(y, two, at = 5, censoring = "by_risk"), mean(w * (case - two)^2))
  observed <- calibration(y, two, at = 5, method = "binomial", censoring = "by_risk")$observed
  expect_close(observed, weighted.mean(case, w))
  single <- uno(y, two, tmax = 5, censoring = "by_risk")
  expect_gt(abs(coef(single) - coef(uno(y, two, tmax = 5))), 1e-6)
  report <- evaluate(y, list(a = two), tmax = 5, censoring = "by_risk", convention = "survival")
  expect_close(report$results$a$uno, coef(single))
  expect_input_error(uno(y, two, censoring = "by risk"), "by_risk")
})

test_that("censoring_variance gives the errors of Score, also after saveRDS", {
  reference <- riskRegression::Score(
    list(d$risk), Hist(time, status) ~ x, d,
    times = 5, metrics = "brier", null.model = FALSE, conservative = FALSE
  )$Brier$score
  file <- withr::local_tempfile(fileext = ".rds")
  saveRDS(cox_censoring(y, d["x"], censoring_variance = TRUE), file)
  g <- readRDS(file)
  result <- brier(y, d$risk, at = 5, censoring = g)
  expect_close(result, reference$Brier, 1e-6)
  expect_lt(abs(result$standard_error / reference$se - 1), 0.005)
  fixed <- brier(y, d$risk, at = 5, censoring = cox_censoring(y, d["x"]))
  expect_gt(fixed$standard_error / reference$se, 1.02)

  gap <- replace(d$risk, 3, NA)
  expect_input_error(brier(y, gap, at = 5, censoring = g, na.action = na.omit), "before cox_cens")
  expect_input_error(brier(rev(y), rev(d$risk), at = 5, censoring = g), "in the same order")
})

test_that("uno and harrell score one cause among several", {
  kinds <- Surv(myeloma$months, myeloma$event)
  reference <- function(...) {
    pec::cindex(
      list(cbind(myeloma$age, myeloma$age) / 100), Hist(months, code) ~ 1, myeloma,
      eval.times = c(168, 180), cause = 2, tiedOutcomeIn = FALSE, tiedMatchIn = FALSE,
      verbose = FALSE, ...
    )$AppCindex[[1]][2]
  }
  result <- uno(kinds, myeloma$age, cause = "death", tmax = 180, convention = "pec")
  expect_close(result, reference())
  expect_output(print(result), "cause = death")
  pairs <- with(myeloma, vapply(which(event == "death"), function(i) {
    control <- months > months[i] | event == "pcm"
    c(sum(control * ((age[i] > age) + (age[i] == age) / 2)), sum(control))
  }, numeric(2)))
  expect_close(
    harrell(Surv(months, event) ~ age, myeloma, cause = "death", convention = "strict"),
    sum(pairs[1, ]) / sum(pairs[2, ])
  )
})
