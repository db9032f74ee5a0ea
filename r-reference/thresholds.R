# Net benefit, ROC tables and the risk in a group, by survival and riskRegression.
#
# `outcomes` is a data frame of `time`, `event` (0 for censored, or else the cause) and, if wanted,
# `weights` and `entry`. A subject is positive if its `risk` reaches the threshold.

library(survival)
library(prodlim)

# Aalen-Johansen for cause 1 at `times`, with its error.
group_risk <- function(outcomes, times) {
  state <- factor(outcomes$event, 0:max(2, outcomes$event))
  late <- !is.null(outcomes$entry)
  # nolint start: object_usage_linter. The formula below reads it.
  response <- if (late) Surv(outcomes$entry, outcomes$time, state) else Surv(outcomes$time, state)
  # nolint end
  fit <- survfit(response ~ 1, weights = outcomes$weights, id = seq_along(state), timefix = FALSE)
  row <- findInterval(times, fit$time) + 1
  list(observed = c(0, fit$pstate[, 2])[row], standard_error = c(0, fit$std.err[, 2])[row])
}

net_benefit <- function(outcomes, risk, at, thresholds) {
  weights <- if (is.null(outcomes$weights)) rep(1, length(risk)) else outcomes$weights
  vapply(thresholds, function(threshold) {
    positive <- risk >= threshold
    observed <- group_risk(outcomes[positive, ], at)$observed
    weighted.mean(positive, weights) * (observed - (1 - observed) * threshold / (1 - threshold))
  }, numeric(1))
}

score_roc <- function(outcomes, risk, at) {
  fit <- riskRegression::Score(
    list(ours = as.matrix(risk)), Hist(time, event) ~ 1, data = data.table::copy(outcomes),
    times = at, cause = 1, metrics = "auc", plots = "ROC", se.fit = FALSE, null.model = FALSE
  )
  curve <- fit$ROC$plotframe
  list(threshold = curve$risk, sensitivity = curve$TPR, specificity = 1 - curve$FPR)
}
