# Results that survival gives only for fitted Cox models.

library(survival)

# The paired test between the models on the columns `a` and `b`, as survival's users make it.
two_cox_models <- function(data, timewt) {
  models <- lapply(c(Surv(time, event) ~ a, Surv(time, event) ~ b), function(formula) {
    do.call(coxph, list(formula, data, weights = data$weights, robust = FALSE, model = TRUE))
  })
  # concordance() would look up a variable given as `timewt` in the wrong frame.
  fit <- do.call(concordance, c(models, timewt = timewt, influence = 1))
  contrast <- c(1, -1)
  difference <- sum(contrast * coef(fit))
  error <- sqrt(drop(contrast %*% vcov(fit) %*% contrast))
  list(difference = difference, error = error, pvalue = 2 * pnorm(-abs(difference) / error),
       covariance = vcov(fit), dfbeta = fit$dfbeta)
}

# G given the other columns. Like lifelines, this pairs Efron's fit with Breslow's baseline.
coxph_censoring <- function(train, new) {
  fit <- coxph(Surv(time, 1 - event) ~ ., train, ties = "efron", model = TRUE)
  curves <- survfit(fit, new, ctype = 1, stype = 2, se.fit = FALSE)
  list(surv = t(curves$surv), times = curves$time)
}
