y <- Surv(myeloma$months, myeloma$event)
fit <- coxph(Surv(months, event) ~ age + sex, myeloma, id = id)
predicted <- survfit(fit, newdata = myeloma)

test_that("on curves that never cross, each cause equals one call of pec::cindex", {
  times <- sort(unique(myeloma$months))
  for (cause in 1:2) {
    incidence <- outer(0.5 + c(-1, 1)[cause] * myeloma$age / 200, times / max(times))
    reference <- pec::cindex(
      list(incidence[, c(1, 1)]), Hist(months, code) ~ 1, myeloma,
      eval.times = c(168, 180), cause = cause,
      tiedOutcomeIn = FALSE, tiedMatchIn = FALSE, verbose = FALSE
    )
    state <- c("pcm", "death")[cause]
    expect_close(
      td_uno_competing(y, incidence, times, cause = state, tmax = 180, convention = "pec"),
      reference$AppCindex[[1]][2]
    )
  }
})

test_that("a multi-state Cox model, its survfit and its matrix equal a pair-by-pair count", {
  g <- function(t) exp(-t / 300)
  incidence <- t(predicted$pstate[, , match("pcm", predicted$states)])
  totals <- with(myeloma, vapply(which(event == "pcm" & months < 180), function(i) {
    risk <- incidence[, match(months[i], predicted$time)]
    weight <- (months > months[i] | event == "death") / (g(months[i]) * g(pmin(months, months[i])))
    c(sum(weight * ((risk[i] > risk) + (risk[i] == risk) / 2)), sum(weight))
  }, numeric(2)))
  expected <- sum(totals[1, ]) / sum(totals[2, ])
  score <- function(...) td_uno_competing(..., cause = "pcm", tmax = 180, censoring = g)
  expect_close(score(y, incidence, predicted$time), expected)
  expect_close(score(y, predicted), expected)
  expect_close(score(fit, newdata = myeloma), expected)
})

test_that("with one kind of event it is td_uno", {
  with(crossing, {
    expected <- td_uno(y, surv, times)
    result <- td_uno_competing(Surv(time, factor(event)), 1 - surv, times, cause = "TRUE")
    expect_close(result, expected$estimate)
    expect_close(confint(result), confint(expected))
    expect_close(td_uno_competing(y, 1 - surv, times, cause = 1), expected$estimate)
  })
})

test_that("a cause is a level of the event, whatever its position", {
  incidence <- t(predicted$pstate[, , 3])
  score <- function(y, cause) {
    td_uno_competing(y, incidence, predicted$time, cause = cause, tmax = 180)
  }
  recoded <- Surv(myeloma$months, factor(c(0, 5, 1)[myeloma$code + 1], c(0, 5, 1)))
  expect_close(score(recoded, 1), score(y, "death")$estimate)
  expect_output(print(score(y, "death")), "cause = death")
  expect_input_error(score(y, "relapse"), "\"pcm\", \"death\"")
  expect_input_error(td_uno_competing(y, predicted), "`cause` must be given")
})

test_that("multi-state training outcomes can give G", {
  score <- function(...) td_uno_competing(y, predicted, cause = "death", tmax = 180, ...)
  expect_close(score(censoring = y), score()$estimate)
})

test_that("a model with a predictEventProb method works", {
  fit <- prodlim(Hist(months, code) ~ sex, myeloma)
  coded <- Surv(myeloma$months, factor(myeloma$code))
  times <- seq(12, 180, by = 12)
  incidence <- pec::predictEventProb(fit, myeloma[TRUE, ], times, cause = 2)
  expect_close(
    td_uno_competing(coded, fit, times, newdata = myeloma, cause = 2, tmax = 180),
    td_uno_competing(coded, incidence, times, cause = 2, tmax = 180)$estimate
  )
})

test_that("curves of the wrong kind are refused", {
  expect_input_error(td_uno_competing(y, survfit(y ~ 1), cause = "pcm"), "each subject")
  expect_input_error(td_uno(Surv(myeloma$months, myeloma$code > 0), predicted), "multi-state")
})
