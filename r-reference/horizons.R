# Measures at a horizon by riskRegression and pec, which follow the "pec" convention.
#
# `outcomes` is a data frame of `time` and `event`, which is 0 for censored or else the cause.
# `risk` is subjects by `horizons`: the predicted probability of cause 1 by each. Score sorts the
# horizons but not the columns, so they must rise.

library(survival)
library(prodlim)

# The AUC, the Brier score and the scaled Brier score (Score's IPA), with the errors of the first
# two. G is Kaplan-Meier, or a Cox model if `outcomes` has further columns.
score_horizons <- function(outcomes, risk, horizons, se = TRUE, conservative = FALSE) {
  stopifnot(!is.unsorted(horizons, strictly = TRUE))
  covariates <- setdiff(names(outcomes), c("time", "event"))
  fit <- riskRegression::Score(
    list(ours = as.matrix(risk)), reformulate(c("1", covariates), "Hist(time, event)"),
    data = data.table::copy(outcomes), # Score reorders its data in place
    times = horizons, cause = 1, summary = "ipa", se.fit = se, contrasts = FALSE,
    conservative = conservative,
    cens.model = if (length(covariates) > 0) "cox" else "km"
  )
  brier <- fit$Brier$score[fit$Brier$score$model == "ours", ]
  estimates <- list(auc = fit$AUC$score$AUC, brier = brier$Brier, scaled_brier = brier$IPA)
  c(estimates, if (se) list(auc_se = fit$AUC$score$se, brier_se = brier$se))
}

# The Brier score at each of two or more horizons, and its mean from the first to the last.
pec_brier <- function(outcomes, risk, horizons) {
  competing <- max(outcomes$event) > 1
  fit <- pec::pec(
    list(ours = if (competing) risk else 1 - risk),
    if (competing) Hist(time, event) ~ 1 else Surv(time, event) ~ 1, outcomes,
    times = horizons, start = NULL, exact = FALSE, cause = 1, cens.model = "marginal",
    reference = FALSE, verbose = FALSE
  )
  list(brier = fit$AppErr$ours,
       integrated = pec::crps(fit, times = max(horizons), start = min(horizons))[[1]])
}
