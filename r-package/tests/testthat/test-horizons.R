formula <- Surv(rfstime, status) ~ nodes + pgr + grade
cox <- coxph(formula, train, x = TRUE)
weibull <- survreg(formula, train)
years <- 365 * 1:5
weibull_risk <- function(at) psurvreg(at, predict(weibull, test, type = "lp"), weibull$scale)

# riskRegression turns its argument into a data.table in place.
copied <- function(data) data[seq_len(nrow(data)), ]

by_score <- function(models, formula, data, times, ...) {
  riskRegression::Score(
    models, formula, copied(data),
    times = times, se.fit = FALSE, summary = "ipa", contrasts = FALSE, ...
  )
}

test_that("the AUC and the Brier scores of fitted models equal riskRegression's", {
  models <- list(cox = cox, weibull = sapply(years, weibull_risk))
  reference <- by_score(models, Hist(rfstime, status) ~ 1, test, years)
  for (name in names(models)) {
    fit <- get(name)
    aucs <- subset(reference$AUC$score, model == name)$AUC
    briers <- subset(reference$Brier$score, model == name)
    expect_close(auc(fit, newdata = test, at = 1825, convention = "pec"), aucs[5])
    expect_close(brier(test_y, fit, newdata = test, at = 1825, convention = "pec"), briers$Brier[5])
    expect_close(scaled_brier(fit, newdata = test, at = 1825, convention = "pec"), briers$IPA[5])
    over_time <- function(measure) measure(fit, newdata = test, at = years, convention = "pec")
    expect_close(over_time(mean_auc)$by_time$estimate, aucs)
    expect_close(over_time(integrated_brier), mean(briers$Brier[1:4]))
  }
  by_vector <- brier(test_y, weibull_risk(1825), at = 1825)
  expect_close(by_vector, brier(weibull, newdata = test, at = 1825)$estimate)
  by_then <- sprintf(
    "%d of them by time 1825, when %d were still followed\nconvention = survival, at = 1825",
    sum(test$status[test$rfstime <= 1825]), sum(test$rfstime > 1825)
  )
  expect_output(print(summary(by_vector)), by_then)
  expect_output(print(over_time(mean_auc)), "at = 5 horizons from 365 to 1825")
  expect_identical(as.data.frame(by_vector)$estimate, by_vector$estimate)
})

test_that("a cause is scored by its name, from Surv() or Hist()", {
  fit <- riskRegression::CSC(Hist(days, kind) ~ x + z, copied(seen))
  reference <- by_score(list(fit), Hist(days, kind) ~ 1, unseen, 30.05, cause = 2)
  expect_close(auc(fit, newdata = unseen, at = 30.05, cause = 2), reference$AUC$score$AUC)
  risk <- drop(riskRegression::predictRisk(fit, copied(unseen), times = 30.05, cause = 2))
  named <- Hist(unseen$days, as.character(unseen$state), cens.code = "none")
  expect_close(brier(named, risk, at = 30.05, cause = "death"), reference$Brier$score$Brier[2])
  states <- coxph(Surv(days, state) ~ x + z, seen, id = id)
  y <- Surv(unseen$days, unseen$state)
  report <- evaluate(y, list(a = states, b = risk), newdata = unseen, at = 30.05, cause = "death")
  expect_close(report$results$b$auc, reference$AUC$score$AUC)
  expect_identical(report$results$a$td_uno_competing$settings$cause, "death")
  expect_output(print(report), "Cause 2 is \"death\"")
  expect_input_error(auc(y, risk, at = 30), "Choose one with `cause`")
  expect_input_error(brier(states, newdata = unseen, at = 30, cause = "other"), "\"relapse\"")
})

test_that("calibration equals survival's Kaplan-Meier and Cox slope", {
  result <- calibration(weibull, newdata = test, at = 1825)
  risk <- weibull_risk(1825)
  observed <- 1 - summary(survfit(test_y ~ 1), times = 1825)$surv
  cut <- Surv(pmin(test$rfstime, 1825), test$status & test$rfstime <= 1825)
  expect_close(result$observed_expected, observed / mean(risk))
  expect_close(coef(result)["slope"], coef(coxph(cut ~ log(-log(1 - risk)))), 1e-6)
  error <- tidy(result)$std.error[4]
  expect_close(confint(result, "slope", 0.8), result$slope + qnorm(c(0.1, 0.9)) * error)
  expect_gt(diff(c(confint(result, 4, small_sample = TRUE))), diff(c(confint(result, 4))))
  expect_output(print(summary(result)), "Calibration at time 1825")
  resampled <- function() calibration(test_y, risk, at = 1825, n_resamples = 3)$table
  expect_identical(withr::with_seed(1, resampled()), withr::with_seed(1, resampled()))
})

test_that("evaluate(at = ) asks a model for every time that it reads, and writes a report", {
  models <- list(weibull = weibull, nodes = test$nodes)
  report <- evaluate(test_y, models, newdata = test, at = 1825, tmax = 1000)
  expect_identical(report$table$index[report$table$model == "nodes"], c("uno", "harrell", "auc"))
  course <- subset(report$by_time, model == "weibull" & index == "brier")
  expected <- vapply(course$time, function(at) coef(brier(test_y, weibull_risk(at), at = at)), 0)
  expect_gt(length(expected), 10)
  expect_close(course$estimate, expected)
  expect_close(report$calibration$weibull$expected, mean(weibull_risk(1825)))
  report$remarks <- "A remark <of R's>."
  page <- readLines(to_html(report, withr::local_tempfile(fileext = ".html")), encoding = "UTF-8")
  for (part in c("Calibration of weibull", "A remark &lt;of", sprintf("%.3f", rev(expected)[1]))) {
    expect_true(any(grepl(part, page, fixed = TRUE)), label = part)
  }
  expect_input_error(to_html(report, file.path(tempfile(), "a.html")), "folder that exists")
})

test_that("a model that only ranks gets the AUC, and no Brier score", {
  boosted <- withr::with_seed(1, gbm::gbm(formula, "coxph", train, n.trees = 10))
  quietly <- function(code) suppressWarnings(suppressMessages(code))
  expected <- quietly(auc(test_y, predict(boosted, test), at = 1825))
  expect_close(quietly(auc(boosted, newdata = test, at = 1825)), expected$estimate)
  expect_input_error(brier(boosted, newdata = test, at = 1825), "gives no survival curves")
  expect_input_error(auc(test_y, test$nodes, at = 9000), "past follow-up")
  expect_input_error(brier(test_y, test$nodes), "`at` must be given")
})

test_that("a model's value at the horizon must be its own at that time", {
  fit <- coxph(Surv(days, dead) ~ x + strata(arm), seen)
  score <- function(fit, ...) quietly(brier(fit, newdata = unseen, at = 40, ...))$estimate
  expect_doubt(score(fit, times = c(10, 30, 50)), "lack 40")
  expect_doubt(score(fit, times = c(10, 40), tmin = 15), "lack 15")
  expect_scores(score(fit, times = c(10, 40, 50)), score(fit))

  cut_short <- function(rows) {
    transform(seen, days = ifelse(rows, pmin(days, 20), days), dead = dead * !(rows & days > 20))
  }
  one_arm <- coxph(Surv(days, dead) ~ x + strata(arm), cut_short(seen$arm == 1), model = TRUE)
  expect_doubt(score(one_arm), "only up to time 20 ")
  expect_no_warning(brier(one_arm, newdata = unseen[unseen$arm == 0, ], at = 40))
  early <- cut_short(seen$arm >= 0)
  expect_doubt(score(coxph(Surv(days, dead) ~ x, early), times = 40), "only up to time 20 ")
  expect_doubt(score(timereg::aalen(Surv(days, dead) ~ arm, early, n.sim = 0)), "only up to time")
})

test_that("a model without a grid of its own must share the subjects' unit of time", {
  in_years <- transform(seen, days = days / 365)
  weibull <- survreg(Surv(days, dead) ~ x, seen)
  for (fit in list(weibull, rms::psm(Surv(days, dead) ~ x, seen))) {
    expect_doubt(quietly(brier(fit, newdata = in_years, at = 0.1)), "one unit of time")
    expect_no_warning(harrell(fit, newdata = in_years))
  }
  yearly <- update(weibull, data = in_years)
  expect_doubt(quietly(brier(yearly, newdata = unseen, at = 40)), "one unit of time")
})
