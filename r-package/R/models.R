# Predictions from fitted models: curves, cumulative incidence and risk scores.

is_fitted_model <- function(x) {
  predictions <- c("data.frame", "survfit", "ranger.prediction")
  (is.list(x) || isS4(x)) && is.object(x) && !inherits(x, predictions)
}

# rms's cph and psm inherit from survival's classes but are built differently; pec knows them.
is_from_survival <- function(fit, classes) {
  inherits(fit, classes) && !inherits(fit, "rms")
}

check_newdata <- function(newdata) {
  if (!is.data.frame(newdata)) {
    input_error(
      "newdata", "must be the data frame of the subjects to score the model on; got ",
      describe(newdata), "."
    )
  }
  if (nrow(newdata) < 2) {
    raise_error("no_comparable_pairs_error", "No comparable pairs: `newdata` has under two rows.")
  }
}

check_newdata_is_used <- function(newdata, predictions) {
  if (!is.null(newdata) && !any(vapply(predictions, is_fitted_model, TRUE))) {
    input_error("newdata", "has no effect without a fitted model.")
  }
}

# Several predict() methods drop incomplete rows, so those are refused before they are called.
check_predictors <- function(fit, newdata) {
  check_newdata(newdata)
  needed <- if (inherits(fit, "ranger")) {
    fit$forest$independent.variable.names
  } else {
    tryCatch(all.vars(stats::delete.response(stats::terms(fit))), error = function(error) NULL)
  }
  for (name in needed) {
    if (name %in% names(newdata)) {
      check_complete(newdata[[name]], paste0("newdata$", name))
    } else if (!is_constant(name, fit, nrow(newdata))) {
      input_error("newdata", "lacks `", name, "`, which the model needs.")
    }
  }
}

# Whether a formula's variable is a setting, such as a spline's knots, and not data on subjects.
is_constant <- function(name, fit, n_subjects) {
  if (inherits(fit, "ranger")) {
    return(FALSE)
  }
  value <- get0(name, environment(stats::terms(fit)))
  !is.null(value) && !is.function(value) && !NROW(value) %in% c(n_subjects, fit$n)
}

# `prediction` is what the user gave as curves, which may be a fitted model. A model without a
# grid of its own is evaluated at the `needed` times, unless the user gave `times`.
predicted_curves <- function(prediction, times, newdata, needed, argument = "surv") {
  if (!is_fitted_model(prediction)) {
    return(as_curves(prediction, times, argument))
  }
  fit <- prediction
  check_predictors(fit, newdata)
  check_numbers(times, "times")
  if (is_from_survival(fit, "coxph")) {
    on_grid(coxph_curves(fit, newdata, argument), times, start = 1)
  } else if (inherits(fit, "ranger")) {
    on_grid(ranger_curves(predict_ranger(fit, newdata), argument), times, start = 1)
  } else if (is_from_survival(fit, "survreg")) {
    survreg_curves(fit, newdata, if (is.null(times)) needed else times)
  } else {
    pec_curves("predictSurvProb", fit, newdata, if (is.null(times)) needed else times)
  }
}

predicted_incidence <- function(prediction, times, newdata, needed, cause) {
  if (!is_fitted_model(prediction)) {
    return(as_incidence(prediction, times, cause))
  }
  fit <- prediction
  check_predictors(fit, newdata)
  check_numbers(times, "times")
  if (inherits(fit, "coxphms")) {
    curves <- survival::survfit(fit, newdata = newdata, se.fit = FALSE)
    on_grid(as_incidence(curves, NULL, cause), times, start = 0)
  } else {
    grid <- if (is.null(times)) needed else times
    pec_curves("predictEventProb", fit, newdata, grid, cause = cause)
  }
}

# Returns `risk`, and the `strata` outside which the model's scores cannot be compared.
predicted_risk <- function(prediction, newdata) {
  if (is.null(prediction)) {
    input_error("risk", "is missing: give the scores, or a fitted model and `newdata`.")
  }
  if (!is_fitted_model(prediction)) {
    return(list(risk = prediction))
  }
  fit <- prediction
  check_predictors(fit, newdata)
  if (inherits(fit, "ranger")) {
    return(list(risk = forest_risk(predict_ranger(fit, newdata))))
  }
  if (!is_from_survival(fit, c("coxph", "survreg")) || inherits(fit, "coxphms")) {
    input_error(
      "risk", "cannot be taken from a <", class(fit)[1], ">. Pass the scores themselves, or ",
      "score the model's curves with td_uno() or uno_at()."
    )
  }
  frame <- predictor_frame(fit, newdata)
  risk <- if (inherits(fit, "coxph")) {
    stats::predict(fit, newdata = newdata, type = "lp", reference = "sample")
  } else {
    -survreg_location(fit, frame)
  }
  list(risk = risk, strata = model_strata(fit, frame))
}

predictor_frame <- function(fit, newdata) {
  stats::model.frame(
    stats::delete.response(stats::terms(fit)), newdata,
    na.action = stats::na.pass, xlev = fit$xlevels
  )
}

model_strata <- function(fit, frame) {
  columns <- survival::untangle.specials(stats::terms(fit), "strata")$vars
  if (length(columns) > 0) survival::strata(frame[columns], shortlabel = TRUE)
}

coxph_curves <- function(fit, newdata, argument) {
  if (inherits(fit, "coxph.null")) {
    input_error(
      argument, "is a Cox model without covariates, for which survfit() gives no curve for each ",
      "subject. Pass the curves as a matrix, with `times`."
    )
  }
  predicted <- survival::survfit(fit, newdata = newdata, se.fit = FALSE)
  curves <- survfit_curves(predicted, argument)
  # The curves move only at events; the last time shows how far the training data reach.
  steps <- predicted$time[predicted$n.event > 0]
  on_grid(curves, sort(unique(c(steps, max(curves$times)))), start = 1)
}

# predict.survreg() leaves out an offset when it is given new data.
survreg_location <- function(fit, frame) {
  coefficients <- stats::coef(fit)
  coefficients[is.na(coefficients)] <- 0
  offset <- stats::model.offset(frame)
  drop(stats::model.matrix(fit, frame) %*% coefficients) + if (is.null(offset)) 0 else offset
}

survreg_curves <- function(fit, newdata, times) {
  frame <- predictor_frame(fit, newdata)
  location <- survreg_location(fit, frame)
  scale <- fit$scale
  if (length(scale) > 1) {
    scale <- scale[as.character(model_strata(fit, frame))]
  }
  family <- if (is.character(fit$dist)) survival::survreg.distributions[[fit$dist]] else fit$dist
  transformed <- if (is.null(family$trans)) times else family$trans(times)
  if (!is.null(family$dist)) {
    family <- survival::survreg.distributions[[family$dist]]
  }
  # The second column is the upper tail itself, which keeps its precision near 0.
  survival_at <- function(time) family$density((time - location) / scale, fit$parms)[, 2]
  values <- vapply(transformed, survival_at, location, USE.NAMES = FALSE)
  list(values = values, times = times)
}

predict_ranger <- function(fit, newdata) {
  loadNamespace("ranger") # registers predict() for a forest that came from readRDS()
  # Survival predictions are not random, but without a seed ranger draws one from R's stream.
  stats::predict(fit, data = newdata, seed = 1)
}

# The summed cumulative hazard: the score behind ranger's own prediction error.
forest_risk <- function(prediction) {
  if (is.null(prediction$chf)) {
    input_error("risk", "must come from a survival forest; got ", prediction$treetype, ".")
  }
  rowSums(rbind(prediction$chf))
}

pec_curves <- function(generic, fit, newdata, times, ...) {
  has_method <- function(class) {
    !is.null(utils::getS3method(generic, class, optional = TRUE, envir = asNamespace("pec")))
  }
  if (!requireNamespace("pec", quietly = TRUE) || !any(vapply(class(fit), has_method, TRUE))) {
    input_error(
      "fit", "is a <", class(fit)[1], ">, which needs the package pec and a method for pec::",
      generic, "(). Otherwise pass the predictions as a matrix, with `times`."
    )
  }
  predict <- getExportedValue("pec", generic)
  # Some of pec's methods turn their argument into a data.table in place.
  copy <- newdata[seq_len(nrow(newdata)), , drop = FALSE]
  list(values = predict(fit, newdata = copy, times = times, ...), times = times)
}
