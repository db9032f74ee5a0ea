# Signs that a fit by survival's routines, which rms and riskRegression use too, did not converge or
# was changed afterwards. The routines warn once, at the fit, and store no flag.

cox_trouble <- function(fit, default_limit, call = fit$call) {
  limit <- iteration_limit(fit, call, default_limit)
  if (inherits(fit, "coxph.penal")) {
    settled <- vapply(fit$history, function(term) !isFALSE(term$done), TRUE)
    return(c(
      if (limit > 0 && fit$iter[2] >= limit * fit$iter[1]) ran_out(limit),
      if (!all(settled)) "the search for its penalty did not end"
    ))
  }
  # A limit of 0 is how coefficients are fixed on purpose.
  stopped <- isTRUE(fit$iter > limit) || isTRUE(fit$info["convergence"] > 0)
  c(if (limit > 0 && stopped) ran_out(limit), infinite_coefficient(fit))
}

survreg_trouble <- function(fit) {
  limit <- iteration_limit(fit, fit$call, 30)
  outer <- if (length(fit$iter) > 1) fit$iter[1] else 1
  stopped <- isTRUE(utils::tail(fit$iter, 1) >= limit * outer)
  c(if (limit > 0 && stopped) ran_out(limit), infinite_coefficient(fit))
}

ran_out <- function(limit) {
  paste0("it used all of its ", limit, " iterations")
}

iteration_limit <- function(fit, call, default) {
  given <- as.list(call)[-1]
  scope <- environment(fit$terms)
  if (!is.null(given[["control"]])) {
    controls <- list(
      coxph.control = survival::coxph.control, survreg.control = survival::survreg.control
    )
    given <- or_null(eval(given[["control"]], controls, scope))
  }
  limits <- given[grepl("^(iter|maxit)", names(given))]
  limit <- unlist(lapply(limits, function(value) or_null(eval(value, scope))))
  if (is.numeric(limit)) min(limit) else default
}

# Where a group has no events its coefficient runs off, and its standard error far faster.
infinite_coefficient <- function(fit) {
  size <- abs(c(numeric(), fit$coefficients))
  variance <- if (is.null(fit$naive.var)) fit$var else fit$naive.var
  if (length(size) == 0 || length(fit$linear.predictors) == 0 || !is.matrix(variance)) {
    return(NULL)
  }
  runaway <- which(size > 5 & diag(variance)[seq_along(size)] > (50 * size)^2)
  if (length(runaway) > 0 && diff(range(fit$linear.predictors)) > 10) {
    paste0("the coefficient of ", names(size)[runaway[1]], " seems to be infinite")
  }
}

# A fit whose coefficients were shrunk or pooled afterwards keeps the linear predictors, and so the
# baseline hazard, of the old ones.
doubt_replaced_coefficients <- function(fit) {
  reproduced <- function() {
    if (inherits(fit, "rms")) {
      return(rms_reproduces(fit))
    }
    reproduces(fit, if (is.null(fit$model)) training_frame(fit) else fit$model)
  }
  if (isFALSE(or_null(has_own_coefficients(fit))) && !isTRUE(reproduced())) {
    doubt(
      "has coefficients that were changed after the fit, while its stored linear predictors and ",
      "baseline hazard were not. Fit it again with the new ones as `init`, and with no iterations ",
      "(`iter.max = 0`), or pass its predictions."
    )
  }
}

# Each kind of fit stores one number that follows from its coefficients. NULL if it does not.
has_own_coefficients <- function(fit) {
  known <- !is.na(fit$coefficients)
  b <- fit$coefficients[known]
  if (!is.null(fit[["wald.test"]])) {
    if (is.null(fit$call[["init"]])) {
      same_numbers(survival::coxph.wtest(fit$var[known, known], b)$test, fit$wald.test)
    }
  } else if (length(fit[["means"]]) == length(known) && length(offset_terms(fit$terms)) == 0) {
    centre <- if (inherits(fit, "cph")) fit$center else mean(fit$linear.predictors)
    same_numbers(sum(fit$means[known] * b), centre)
  }
}
