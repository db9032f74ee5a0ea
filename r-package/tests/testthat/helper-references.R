# Independent values: none of this calls the package.

# pec::cindex ranks everyone at one horizon. The change in its counts from one event time to the
# next, with the later time's predictions, gives the pairs of that time alone.
pec_by_time <- function(data, formula, predictions, times, ...) {
  counts <- vapply(seq_along(times), function(k) {
    fit <- pec::cindex(
      list(model = predictions[, c(k, k)]), formula, data,
      eval.times = c(if (k > 1) times[k - 1] else times[1] / 2, times[k]),
      tiedOutcomeIn = FALSE, tiedMatchIn = FALSE, verbose = FALSE, ...
    )
    c(diff(fit$Concordant$model), diff(fit$Pairs$model))
  }, numeric(2))
  sum(counts[1, ]) / sum(counts[2, ])
}

# The strict convention, pair by pair. `risk_at(t)` is everyone's risk at t, and `g_at(t)` their G.
count_pairs <- function(y, risk_at, g_at = function(t) rep(1, nrow(y)), tmax = Inf) {
  time <- y[, "time"]
  totals <- vapply(which(y[, "status"] == 1 & time < tmax), function(i) {
    risk <- risk_at(time[i])
    g <- g_at(time[i])
    weight <- (time > time[i]) / (g[i] * g)
    c(sum(weight * ((risk[i] > risk) + (risk[i] == risk) / 2)), sum(weight))
  }, numeric(2))
  sum(totals[1, ]) / sum(totals[2, ])
}
