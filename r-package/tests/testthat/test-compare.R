nodes <- uno(test_y, test$nodes)
size <- uno(test_y, test$size)

test_that("the paired test uses survival's covariance of two concordances", {
  first <- coxph(test_y ~ nodes, test)
  second <- coxph(test_y ~ size, test)
  reference <- concordance(first, second, timewt = "n/G2")
  difference <- sum(c(1, -1) * coef(reference))
  error <- sqrt(drop(c(1, -1) %*% vcov(reference) %*% c(1, -1)))
  comparison <- survconcord::compare(nodes, size)
  expect_close(coef(comparison), difference)
  expect_close(comparison$covariance, vcov(reference), tolerance = 1e-8)
  expect_close(vcov(comparison), error^2, tolerance = 1e-8)
  expect_close(comparison$pvalue, 2 * pnorm(-abs(difference) / error), tolerance = 1e-8)
  expect_close(confint(comparison, level = 0.8), difference + qnorm(c(0.1, 0.9)) * error, 1e-8)
  expect_output(print(comparison), sprintf("a - b: %.3f", difference))
  expect_named(
    tidy(comparison), c("term", "estimate", "std.error", "conf.low", "conf.high", "p.value")
  )
  expect_identical(summary(comparison)$estimate_b, size$estimate)
})

test_that("results that cannot be paired are refused", {
  expect_input_error(survconcord::compare(nodes, uno(test_y, test$size, tmax = 1000)), "tmax")
  expect_input_error(survconcord::compare(nodes, 0.7), "`b` must be the result")
})

test_that("compare() works whichever of testthat and survconcord masks the other", {
  expected <- survconcord::compare(nodes, size)$pvalue
  expect_identical(testthat::compare(nodes, size)$pvalue, expected)
  expect_true(survconcord::compare(1, 1)$equal)
  expect_false(survconcord::compare(1, 1.1, tolerance = 0.01)$equal)
})

test_that("testthat's second edition, which calls its compare(), still tests for equality", {
  local_edition(2)
  expect_success(expect_equal(nodes, nodes))
  expect_failure(expect_equal(nodes, size))
})
