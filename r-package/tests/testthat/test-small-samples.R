d <- transform(zoo, centre = id %% 6)
a <- harrell(Surv(days, dead) ~ x + cluster(centre), d)
b <- harrell(Surv(days, dead) ~ z + cluster(centre), d)

# Each cluster's part of the error, by survival.
parts <- function(risk) {
  fit <- survival::concordancefit(Surv(d$days, d$dead), risk, reverse = TRUE, influence = 1)
  c(rowsum(fit$dfbeta, d$centre))
}
degrees <- function(parts) min(length(parts) - 1, 3 * sum(parts^2)^2 / sum(parts^4))
multiple <- function(nu, level) qt(0.5 + level / 2, nu) * sqrt((nu + 1) / nu)

test_that("small_sample widens an interval by Student's t, and printing points to it", {
  nu <- degrees(parts(d$x))
  expect_close(a$degrees_of_freedom, nu)
  spread <- a$standard_error / (a$estimate * (1 - a$estimate))
  wide <- function(level) plogis(qlogis(a$estimate) + c(-1, 1) * multiple(nu, level) * spread)
  expect_close(confint(a, small_sample = TRUE), wide(0.95), 1e-8)
  expect_close(unlist(tidy(a, 0.8, small_sample = TRUE)[4:5]), wide(0.8), 1e-8)
  expect_output(print(a), sprintf("small_sample = TRUE: 95%% CI %.4f to", wide(0.95)[1]))
  expect_no_match(capture.output(harrell(test_y, test$nodes)), "small_sample")
})

test_that("compare, evaluate, confint and tidy all give the one small-sample test", {
  gaps <- parts(d$x) - parts(d$z)
  nu <- degrees(gaps)
  error <- sqrt(sum(gaps^2))
  difference <- a$estimate - b$estimate
  limits <- difference + c(-1, 1) * multiple(nu, 0.95) * error
  pvalue <- 2 * pt(-abs(difference) / error * sqrt(nu / (nu + 1)), nu)
  for (small in c(FALSE, TRUE)) {
    comparison <- survconcord::compare(a, b, small_sample = small)
    report <- evaluate(
      Surv(d$days, d$dead), d[c("x", "z")],
      cluster = d$centre, convention = "survival", small_sample = small
    )
    in_table <- tidy(report, differences = TRUE, small_sample = TRUE)[2, ]
    for (row in list(tidy(comparison, small_sample = TRUE), in_table)) {
      expect_close(unlist(row[c("conf.low", "conf.high", "p.value")]), c(limits, pvalue), 1e-8)
    }
    name <- "x:harrell - z:harrell"
    expect_close(confint(report, name, differences = TRUE, small_sample = TRUE), limits, 1e-8)
    expect_close(confint(report, "x:harrell"), confint(a, small_sample = small))
    expect_identical(isTRUE(all.equal(c(confint(comparison)), limits)), small)
    for (x in list(comparison, report)) {
      expect_identical(any(grepl("prefer small_sample = TRUE", capture.output(x))), !small)
    }
  }
  expect_input_error(confint(report, "y:harrell"), "\"x:uno\"")
})

test_that("two cohorts are compared with the sum of their variances", {
  formula <- Surv(rfstime, status) ~ nodes
  results <- lapply(list(train, test), function(d) harrell(formula, d))
  variances <- vapply(list(train, test), function(d) vcov(concordance(formula, d)), 0)
  comparison <- survconcord::compare(results[[1]], results[[2]], paired = FALSE)
  expect_close(vcov(comparison), sum(variances), 1e-8)
  expect_output(print(comparison), "Unpaired p-value")
  expect_input_error(survconcord::compare(results[[1]], results[[2]]), "paired = FALSE")
})
