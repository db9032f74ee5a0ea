fit <- survreg(Surv(rfstime, status) ~ nodes + pgr + grade, train)
risk_by <- function(time) psurvreg(time, predict(fit, test, type = "lp"), fit$scale)
risk <- risk_by(five_years)
observed <- function(rows, y = test_y) 1 - summary(survfit(y[rows] ~ 1), times = five_years)$surv

test_that("net benefit is that of Kaplan-Meier among the positives", {
  thresholds <- c(0.3, 0.5)
  expected <- vapply(thresholds, function(c) {
    mean(risk >= c) * (observed(risk >= c) - c) / (1 - c)
  }, 0)
  curve <- decision_curve(fit, newdata = test, at = five_years, thresholds = thresholds)
  expect_close(curve$table$net_benefit, expected)
  stated <- decision_curve(test_y, probability(risk, five_years), thresholds = 0.5)
  expect_close(as.data.frame(stated)$net_benefit, expected[2])
  expect_input_error(decision_curve(test_y, risk), "`at` must be given")
})

test_that("a cause is named by its level", {
  kinds <- Surv(myeloma$months, myeloma$event)
  curve <- decision_curve(kinds, myeloma$age / 150, at = 120, cause = "death", thresholds = 0)
  expect_close(curve$table$net_benefit, summary(survfit(kinds ~ 1), times = 120)$pstate[3])
  expect_output(print(curve), "Cause 2 is \"death\"")
})

test_that("roc_at gives the sensitivity and specificity of Score", {
  d <- transform(pbc, dead = as.numeric(status == 2))
  theirs <- riskRegression::Score(
    list(d$bili), Hist(time, dead) ~ 1, d,
    times = 1825, metrics = "auc", plots = "ROC", null.model = FALSE
  )$ROC$plotframe
  theirs <- theirs[theirs$risk == 2.3, ]
  ours <- roc_at(Surv(time, dead) ~ bili, d, at = 1825, thresholds = 2.3)$table
  expect_close(c(ours$sensitivity, ours$specificity), c(theirs$TPR, 1 - theirs$FPR))
})

test_that("risk groups have their Kaplan-Meier risk, and the model's own at earlier times", {
  table <- risk_groups(fit, newdata = test, at = five_years, groups = list(0.5))$table
  last <- table[table$time == five_years, ]
  expect_close(last$observed, c(observed(risk < 0.5), observed(risk >= 0.5)))
  high <- table[table$risk_group == 2 & !is.na(table$predicted) & table$time > 0, ]
  expect_gt(nrow(high), 4)
  expect_close(high$predicted, vapply(high$time, function(t) mean(risk_by(t)[risk >= 0.5]), 0))
  expect_length(unique(risk_groups(test_y, risk, at = five_years, groups = 3)$table$risk_group), 3)
})

test_that("D-calibration reads a model at each subject's own time", {
  own <- 1 - risk_by(test$rfstime)
  edges <- 0:5 / 5
  counts <- vapply(1:5, function(k) {
    within <- pmin(pmax(own, edges[k]), edges[k + 1]) - edges[k]
    sum(ifelse(test$status == 1, findInterval(own, edges) == k, within / own))
  }, 0)
  result <- d_calibration(fit, newdata = test, n_bins = 5)
  expect_close(result$table$count, counts)
  expect_close(result$pvalue, chisq.test(counts)$p.value)
  expect_input_error(d_calibration(test_y, risk), "whole survival curves")
})

test_that("each table prints, is tidied and is drawn, also after saveRDS", {
  file <- withr::local_tempfile(fileext = ".rds")
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  for (measure in c(decision_curve, roc_at, risk_groups, d_calibration)) {
    saveRDS(measure(fit, newdata = test, at = five_years), file)
    result <- readRDS(file)
    expect_output(print(summary(result)), "time 1825: 343 subjects.*computed\\s+with")
    expect_identical(dim(tidy(result)), dim(as.data.frame(result)))
    expect_identical(plot(result), result$table)
    drawn <- unlist(lapply(recordPlot()[[1]], function(step) as.list(step[[2]])), FALSE)
    expect_gt(length(unique(c(Find(function(x) inherits(x, "nativeRaster"), drawn)))), 50)
  }
})
