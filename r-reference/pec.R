# Concordance by pec::cindex, which follows the "pec" convention.
#
# cindex ranks everyone at one horizon and sums over all cases up to it, so a single call is not
# Antolini's index. The pairs of event time t_k alone are the difference between the sums up to
# t_k and up to t_(k-1), both with the predictions at t_k.
#
# `outcomes` is a data frame of `time` and `event`. `cens_model` is "none" (unweighted),
# "marginal" (Kaplan-Meier) or "cox" (a Cox model of censoring on all other columns).

library(survival)
library(prodlim)

# Harrell's or Uno's index. A higher `risk` predicts an earlier event.
pec_scores <- function(outcomes, risk, cens_model, tmax = Inf) {
  # cindex fails on a matrix of one column, so it gets the same horizon twice.
  horizons <- rep(max(case_times(outcomes, tmax)), 2)
  run_cindex(list(cbind(-risk, -risk)), outcomes, horizons, cens_model)$AppCindex[[1]][1]
}

# Antolini's or the time-dependent Uno index. `surv` is subjects by sorted distinct event times.
pec_curves <- function(outcomes, surv, cens_model, tmax = Inf) {
  horizons <- case_times(outcomes, tmax)
  fit <- run_cindex(current_and_following(surv, horizons), outcomes, horizons, cens_model)
  by_differencing(fit$Concordant$current, fit$Concordant$following, fit$Pairs$current)
}

# The index for one cause among competing risks. `event` is 0 for censored, or the cause, and
# `incidence` is subjects by the sorted distinct times of that cause.
#
# Here cindex weights only its ratio, not $Pairs and $Concordant, so a probe recovers the weighted
# pairs. It predicts 1 for the earliest cases and 0 for everyone else, with no credit for ties.
# Those cases are nobody's controls, so at every horizon their pairs are the only concordant ones,
# and the probe's index is a constant over the weighted number of pairs. The constant cancels.
pec_competing <- function(outcomes, incidence, cause, cens_model, tmax = Inf) {
  horizons <- case_times(outcomes, tmax, cause)
  index <- function(models, ...) {
    run_cindex(models, outcomes, horizons, cens_model, cause = cause, ...)$AppCindex
  }
  earliest <- outcomes$event == cause & outcomes$time == horizons[1]
  probe <- matrix(as.numeric(earliest), nrow(outcomes), length(horizons))
  pairs <- 1 / index(list(probe), tiedPredictionsIn = FALSE)[[1]]
  ratio <- index(current_and_following(incidence, horizons))
  by_differencing(ratio$current * pairs, ratio$following * pairs, pairs)
}

case_times <- function(outcomes, tmax, cause = 1) {
  sort(unique(outcomes$time[outcomes$event == cause & outcomes$time <= tmax]))
}

# At horizon t_k, one model predicts with column k and the other with column k + 1.
current_and_following <- function(predictions, horizons) {
  k <- seq_along(horizons)
  if (length(k) < 2) stop("Differencing needs at least two event times.", call. = FALSE)
  list(current = predictions[, k], following = predictions[, pmin(k + 1, max(k))])
}

by_differencing <- function(current, following, pairs) {
  last <- length(pairs)
  sum(current - c(0, following[-last])) / pairs[last]
}

run_cindex <- function(models, outcomes, horizons, cens_model, ...) {
  covariates <- if (cens_model == "cox") setdiff(names(outcomes), c("time", "event")) else "1"
  response <- if (max(outcomes$event) > 1) "Hist(time, event)" else "Surv(time, event)"
  pec::cindex(
    models, reformulate(covariates, response), outcomes,
    eval.times = horizons, cens.model = cens_model,
    tiedOutcomeIn = FALSE, tiedMatchIn = FALSE, verbose = FALSE, ...
  )
}
