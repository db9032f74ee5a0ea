test_that("counts above 2^31 are exact", {
  n <- 100001
  risk <- c(n - 1, n, (n - 2):3, 1, 1)
  result <- harrell(Surv(seq_len(n), rep(1, n)), risk, se = FALSE)
  expect_identical(result$comparable, 5000050000)
  expect_identical(result$concordant, 5000049998)
  expect_identical(c(result$discordant, result$tied), c(1, 1))
  expect_identical(sum(result$by_time$comparable), 5000050000)
  expect_output(print(summary(result)), "5,000,049,998")
})

test_that("the forms that curves come in give one result", {
  with(crossing, {
    expected <- td_uno(y, surv, times)$estimate
    expect_identical(td_uno(y, as.data.frame(surv), times)$estimate, expected)
    expect_identical(td_uno(y, function(t) surv[, t], times)$estimate, expected)
    expect_identical(td_uno(y, function(t) surv[, t])$estimate, expected)
    expect_identical(td_uno(Surv(time, event + 1), surv, times)$estimate, expected)
  })
})

test_that("integers, logicals, one column and one grid time keep their meaning", {
  y <- Surv(c(2, 2, 3, 4), c(1, 0, 1, 0))
  expect_close(harrell(y, c(4L, 3L, 1L, 2L)), 3 / 4)
  expect_close(harrell(y, c(TRUE, FALSE, FALSE, FALSE)), 3.5 / 4)
  expect_close(harrell(y, cbind(c(Inf, 3, 1, 2))), 3 / 4)
  expect_close(antolini(y, cbind(c(0L, 1L, 1L, 0L)), times = 2, tmax = 2.5), 1.5 / 2)
})

test_that("a matrix is read in place and left as it was", {
  surv <- crossing$surv + 0
  expect_identical(py_array(surv, "surv")$address, .Call(C_address_of, surv))
  td_uno(crossing$y, surv, crossing$times, rank_by = "hazard")
  expect_identical(surv, crossing$surv)
})

test_that("a result does not point into memory that R has freed", {
  result <- with(crossing, td_uno(y, surv + 0, times + 0, weights = weights + 0))
  gc()
  replicate(50, crossing$surv * 2)
  expect_identical(
    confint(result, level = 0.9),
    with(crossing, confint(td_uno(y, surv, times, weights = weights), level = 0.9))
  )
})

test_that("strata keep their labels", {
  with(crossing, {
    expect_setequal(harrell(y, x, strata = factor(group))$by_time$stratum, unique(group))
    expect_setequal(harrell(y, x, strata = 10 * (x > 0))$by_time$stratum, c(0, 10))
  })
})

test_that("the number of threads does not change a result", {
  withr::defer(set_num_threads(NULL))
  expected <- with(crossing, td_uno(y, surv, times))
  set_num_threads(1)
  expect_identical(with(crossing, td_uno(y, surv, times))$influence, expected$influence)
  expect_input_error(set_num_threads(0), "`n`")
})
