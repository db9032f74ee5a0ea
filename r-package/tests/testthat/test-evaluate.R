cox <- coxph(Surv(rfstime, status) ~ nodes + pgr, train)
grid <- seq(0, 1900, by = 10)
by_age <- exp(-outer(100 - test$age, grid) / 1e5)
models <- list(cox = cox, size = test$size, age = list(by_age, grid))
report <- evaluate(test_y, models, newdata = test, tmax = five_years, convention = "survival")

test_that("fitted models, scores and curves share one table", {
  expect_identical(report$table$model, rep(names(models), each = 2))
  estimate <- function(model, index) {
    report$table$estimate[report$table$model == model & report$table$index == index]
  }
  reference <- function(risk, timewt) {
    coef(concordance(test_y ~ risk, reverse = TRUE, timewt = timewt, ymax = five_years))
  }
  expect_close(estimate("size", "uno"), reference(test$size, "n/G2"))
  expect_close(estimate("age", "antolini"), reference(-test$age, "n"))
  expect_close(
    estimate("cox", "td_uno"),
    td_uno(cox, newdata = test, tmax = five_years, convention = "survival")$estimate
  )
})

test_that("its results can be compared again, and give its differences", {
  row <- subset(report$differences, model_a == "cox" & index_b == "uno")
  comparison <- survconcord::compare(report$results$cox$td_uno, report$results$size$uno)
  expect_identical(c(row$difference, row$pvalue), c(comparison$difference, comparison$pvalue))
})

test_that("it prints and tidies", {
  expect_output(print(report), "Paired differences")
  expect_output(print(summary(report)), substr(report$methods, 1, 20), fixed = TRUE)
  expect_identical(as.data.frame(report), report$table)
  expect_identical(tidy(report, differences = TRUE)$p.value, report$differences$pvalue)
})

test_that("one model, a shared grid and se = FALSE work", {
  one <- evaluate(test_y, list(age = by_age), grid, tmax = five_years, se = FALSE)
  expect_identical(nrow(one$differences), 0L)
  expect_true(all(is.na(one$table$standard_error)))
})

test_that("models need names, and errors name the model", {
  expect_input_error(evaluate(test_y, list(test$size)), "name")
  expect_input_error(evaluate(test_y, list(a = test$size, a = test$age)), "name of its own")
  expect_input_error(evaluate(test_y, cox, newdata = test), "must be a list")
  expect_input_error(evaluate(test_y, list(cox = cox)), "`newdata` must be")
  expect_input_error(evaluate(test_y, list(gap = replace(test$size, 2, NA))), "models\\$gap")
  expect_input_error(evaluate(test_y, list(short = 1:3)), "short")
})

test_that("`index` names the measures, and a model gives what they take", {
  fit <- survreg(Surv(days, dead) ~ x, seen)
  named <- function(...) coef(evaluate(unseen_y, list(a = fit), newdata = unseen, ...))
  at_30 <- vapply(c(auc, brier), function(f) f(fit, newdata = unseen, at = 30)$estimate, 0)
  expect_close(named(index = c("auc", "brier"), at = 30), at_30)
  expect_close(named(index = "harrell"), concordance(fit, newdata = unseen)$concordance)
  expect_input_error(named(index = "nothing"), "must be one of")
})
