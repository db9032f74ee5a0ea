y <- Surv(1:4, c(1, 1, 1, 0))
surv <- matrix(c(0.2, 0.4, 0.6, 0.8), 4, 3)

test_that("NA of every type is refused, with its position", {
  for (risk in list(c(4, NA, 2, 1), c(4L, NA, 2L, 1L), c(TRUE, NA, FALSE, FALSE))) {
    error <- expect_input_error(harrell(y, risk), "`risk`.* position 2")
    expect_equal(error[c("argument", "position")], list(argument = "risk", position = 2))
  }
  expect_input_error(harrell(Surv(1:4, c(TRUE, TRUE, NA, FALSE)), 4:1), "`y`.* position 3")
  expect_input_error(harrell(Surv(c(NA, 2:4), rep(1, 4)), 4:1), "`y`.* position 1")
  expect_input_error(harrell(y, 4:1, strata = c("a", "a", "b", NA)), "`strata`.* position 4")
  expect_input_error(harrell(y, 4:1, cluster = factor(c(1, NA, 2, 2))), "`cluster`.* position 2")
  expect_input_error(harrell(y, 4:1, weights = c(1L, 1L, NA, 1L)), "`weights`.* position 3")
  expect_input_error(harrell(y, 4:1, se = NA), "`se` must not be NA")
  expect_input_error(td_uno(y, replace(surv, 7, NA), 1:3), "`surv`.* row 3, column 2")
})

test_that("Python's errors are classed, count from 1 and have no traceback", {
  error <- expect_input_error(td_uno(y, replace(surv, 3, 1.5), 1:3), "row 3, column 1")
  expect_s3_class(error, "survconcord_error")
  expect_equal(error[c("argument", "position")], list(argument = "surv", position = c(3, 1)))
  expect_no_match(conditionMessage(error), "Traceback|\\.py|InputError")
  expect_input_error(harrell(Surv(c(1, -2, 3), rep(1, 3)), 3:1), "position 2")
  expect_input_error(td_uno(y, t(surv), 1:3), "with t\\(surv\\)")
  expect_input_error(harrell(y, 4:1, cluster = 1:4, se = FALSE), "se = FALSE")
  expect_error(harrell(Surv(1:3, rep(0, 3)), 1:3), class = "survconcord_no_comparable_pairs_error")
  expect_error(
    uno(y, 4:1, censoring = function(t) as.numeric(t < 2)),
    class = "survconcord_censoring_error"
  )
})

test_that("Python's warnings are classed, and come every time", {
  for (attempt in 1:2) {
    expect_warning(antolini(y, surv[, 1:2], 1:2), class = "survconcord_grid_warning")
  }
  expect_warning(harrell(test_y, -test$nodes), class = "survconcord_direction_warning")
  expect_warning(
    result <- uno(test_y, test$nodes, eps = 0.5),
    class = "survconcord_censoring_warning"
  )
  expect_output(print(result), "G was raised to eps")
})

test_that("an error in the user's function arrives as it was raised", {
  fails <- function(t) stop(errorCondition("no curves today", class = "mine"))
  expect_error(td_uno(y, fails, 1:3), "^no curves today$", class = "mine")
  expect_error(uno(y, 4:1, censoring = fails), class = "mine")
  expect_input_error(uno(y, 4:1, censoring = function(t) NULL), "must return numbers")
  expect_close(uno(y, 4:1), 1)
})

test_that("other kinds of censoring are refused", {
  expect_input_error(harrell(1:4, 4:1), "must be a Surv object")
  expect_input_error(discretize(Surv(0:3, 1:4, rep(1, 4)), 0:2), "\"counting\"")
  expect_input_error(uno(y, 4:1, censoring = Surv(0:3, 1:4, rep(1, 4))), "`censoring`.*Entry")
  expect_input_error(harrell(Surv(1:4, rep(1, 4), type = "left"), 4:1), "\"left\"")
  expect_input_error(discretize(Surv(1:4, 2:5, type = "interval2"), 0:2), "\"interval\"")
  expect_input_error(td_uno(Surv(1:4, factor(c(0, 1, 2, 0))), surv, 1:3), "td_uno_competing")
})

test_that("no argument is ignored or guessed", {
  expect_input_error(antolini(y, surv, 1:3, eps = 0.1), "`eps` is not an argument")
  expect_input_error(td_uno(y, surv, 1:3, tm = 2), "`tm` is not an argument")
  expect_input_error(td_uno(y, surv, 1:3, 2), "full name")
  expect_input_error(td_uno(y, surv, 1:3, newdata = test), "no effect")
  expect_input_error(td_uno(y, surv, 1:3, tmax = 1:2), "single number")
  expect_input_error(td_uno(y, surv), "`times`")
  expect_input_error(td_uno(y), "`surv` is missing")
  expect_input_error(uno_at(y, surv, 1:3), "`at` must be given")
  expect_input_error(harrell(y, factor(4:1)), "must be numeric")
  expect_input_error(uno(y, 4:1, censoring = "km"), "Surv object")
})

test_that("times that differ by rounding, and pairs at the grid's start, get warnings", {
  y <- Surv(c(0.1 + 0.2, 0.3, 1, 2), c(1, 1, 1, 0))
  expect_warning(harrell(y, 4:1), "rounding", class = "survconcord_tie_warning")
  grid <- c(0, 30, 150)
  surv <- cbind(1 - unseen$z / 1e3, exp(-outer(exp(unseen$x), grid[-1]) / 60) * 0.99)
  expect_warning(antolini(unseen_y, surv, grid), "next", class = "survconcord_grid_warning")
})

test_that("messages are spelt for R", {
  expect_input_error(harrell(y, 4:1, tmax = c(1, 200)), "got c\\(1, 200\\)")
  expect_input_error(harrell(y, 4:1, convention = "x"), "a list of choices or one of")
  expect_input_error(harrell(y, 4:1, id = c(1, 1, 2, 3)), "Without start times in `y`")
  expect_input_error(confint(harrell(y, 4:1), level = 95), "^`level`")
  expect_input_error(evaluate(list(a = 4:1)), "`models` is missing")
})

test_that("a kind of event that is named like censoring gets a warning", {
  kinds <- c("cancer", "censored", "other", "other")
  for (outcome in list(Surv(1:4, factor(kinds)), Hist(1:4, kinds))) {
    expect_warning(auc(outcome, c(1, 2, 4, 3), at = 3, cause = "other"), "\"censored\" as a kind")
  }
  coded <- Hist(1:4, kinds, cens.code = "censored")
  expect_no_warning(auc(coded, c(1, 2, 4, 3), at = 3, cause = "other"))
})

test_that("a formula's own operators are not taken for arithmetic", {
  expect_input_error(harrell(Surv(days, dead) ~ x^2, zoo), "Put arithmetic in I")
  expect_input_error(harrell(Surv(days, dead) ~ x * x + strata(arm), zoo), "Put arithmetic in I")
  squared <- harrell(Surv(days, dead) ~ I(x^2), unseen, convention = "strict")
  expect_close(squared, pairs_of_risks(unseen$x^2))
})
