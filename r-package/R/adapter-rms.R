# rms: cph and psm. Their predict() and survest() leave out an offset, so it is added here.

adapt_cph <- function(fit, caller) {
  fit <- checked_rms_fit(fit)
  hazards <- function(newdata) {
    doubt_replaced_coefficients(fit)
    cph_hazards(fit, rms_linear(fit, newdata))
  }
  new_model(
    fit$sformula,
    survival = function(newdata, times) cph_curves(hazards(newdata), times), hazards = hazards,
    risk = function(newdata) rms_linear(fit, newdata),
    unchanged = function() rms_reproduces(fit),
    trouble = cox_trouble(fit, 10), subjects = list(cluster = cluster_term(fit$sformula)),
    fitted_y = fit[["y"]],
    training = function() {
      own <- rms_rows(fit)
      own$survival <- function(times) cph_curves(cph_hazards(fit, own), times)
      own
    }
  )
}

adapt_psm <- function(fit, caller) {
  if (inherits(fit, "pphsm")) refuse("was converted by pphsm(). Pass the psm fit itself.")
  fit <- checked_rms_fit(fit)
  if (length(fit$scale) > 1) refuse("has a scale for each stratum. Fit it with survreg().")
  new_model(
    fit$sformula,
    survival = function(newdata, times) {
      survreg_curves(fit, rms_linear(fit, newdata)$risk, fit$scale, times)
    },
    risk = function(newdata) list(risk = -rms_linear(fit, newdata)$risk),
    unchanged = function() rms_reproduces(fit),
    trouble = survreg_trouble(fit), fitted_y = fit[["y"]],
    training = function() {
      own <- rms_rows(fit)
      own$risk <- -own$risk
      own$survival <- function(times) survreg_curves(fit, -own$risk, fit$scale, times)
      own
    }
  )
}

checked_rms_fit <- function(fit) {
  need_package("rms")
  if (isTRUE(fit$fail)) refuse("failed to fit, so it has nothing to predict from.")
  fit$sformula <- with_functions(fit$sformula, "rms")
  fit
}

rms_linear <- function(fit, data) {
  x <- stats::predict(fit, data, type = "x")
  strata <- attr(x, "strata")
  if (!is.matrix(x)) x <- matrix(0, nrow(data), 0)
  if (inherits(fit, "psm")) x <- cbind(1, x)
  linear <- linear_predictor(x, fit$coefficients) - sum(fit$center)
  list(risk = linear + offset_in(data, fit$sformula), strata = strata)
}

rms_reproduces <- function(fit) {
  data <- named_data(fit$call, environment(fit$sformula))
  rows <- names(fit$linear.predictors)
  if (is.null(data) || is.null(rows) || !all(rows %in% rownames(data))) {
    return(NA)
  }
  data <- data[rows, , drop = FALSE]
  same <- isTRUE(or_null(same_but_for_shift(rms_linear(fit, data)$risk, fit$linear.predictors)))
  if (is.null(fit[["y"]])) {
    return(same && (all(all.vars(fit$sformula[[2]]) %in% names(data)) || NA))
  }
  same && same_numbers(or_null(outcome_in(data, fit$sformula)), fit[["y"]])
}

cph_hazards <- function(fit, linear) {
  baselines <- cph_baselines(fit)
  stratum <- rep(1, length(linear$risk))
  if (length(baselines) > 1) stratum <- match_strata(linear$strata, names(baselines))
  proportional_hazards(baselines, linear$risk, stratum)
}

cph_curves <- function(hazards, times) {
  curves <- proportional_curves(hazards, times)
  # As in survest(), a curve ends where its stratum's training data do.
  curves$values[outer(hazards$ends[hazards$stratum], times, `<`)] <- NA
  curves
}

cph_baselines <- function(fit) {
  if (!is.null(fit[["surv"]]) && length(offset_terms(fit$sformula)) == 0) {
    listed <- function(x) if (is.list(x)) x else list(x)
    baseline <- function(time, surv) list(time = time, hazard = -log(surv), end = max(time))
    return(Map(baseline, listed(fit[["time"]]), listed(fit[["surv"]])))
  }
  if (is.null(fit[["y"]]) || is.null(fit$linear.predictors)) {
    refuse("does not store what its curves need. Fit it with `y = TRUE`.")
  }
  strata <- if (is.null(fit[["strata"]])) rep("all", nrow(fit$y)) else as.character(fit$strata)
  cox <- fixed_cox(fit$y, fit$linear.predictors, strata, fit$weights, fit$method)
  cox_baselines(cox, unique(strata))
}
