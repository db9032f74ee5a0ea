library(prodlim) # pec looks for Hist() on the search path
library(survival)

train <- gbsg[c(TRUE, FALSE), ]
test <- gbsg[c(FALSE, TRUE), ]
test_y <- Surv(test$rfstime, test$status)
five_years <- 1825

# Weibull curves that cross, with tied times and censoring that depends on `x`.
crossing <- withr::with_seed(1, {
  n <- 120
  x <- rnorm(n)
  shape <- sample(c(0.7, 2), n, replace = TRUE)
  scale <- 8 * exp(-x / 2)
  failure <- ceiling(rweibull(n, shape, scale))
  dropout <- ceiling(rexp(n, exp(x / 2) / 15))
  time <- pmin(failure, dropout, 13)
  event <- failure == time & time < 13
  list(
    y = Surv(time, event), time = time, event = event, x = x, times = 1:13,
    surv = outer(seq_len(n), 1:13, function(i, t) exp(-(t / scale[i])^shape[i])),
    group = sample(c("north", "south", "\u00eele"), n, replace = TRUE),
    weights = runif(n, 0.5, 2)
  )
})

myeloma <- within(mgus2[1:240, ], {
  months <- ifelse(pstat == 1, ptime, futime) %/% 12 * 12 + 12
  # Few of these patients are censored, so every fourth one is made so.
  code <- ifelse(pstat == 1, 1, 2 * death) * (id %% 4 != 0)
  event <- factor(code, 0:2, c("censored", "pcm", "death"))
})

expect_close <- function(actual, expected, tolerance = 1e-10) {
  if (inherits(actual, "survconcord_result")) actual <- actual$estimate
  testthat::expect_equal(as.vector(actual), as.vector(expected), tolerance = tolerance)
}

expect_input_error <- function(call, pattern) {
  testthat::expect_error(call, pattern, class = "survconcord_input_error")
}
