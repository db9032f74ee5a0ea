# Predicted curves, in the forms that R's packages give them, as `values` (subjects by times)
# and `times`.

as_curves <- function(x, times, argument) {
  if (!inherits(x, c("survfit", "ranger.prediction"))) {
    return(list(values = x, times = times))
  }
  refuse_grid(times, argument)
  if (inherits(x, "survfit")) survfit_curves(x, argument) else ranger_curves(x, argument)
}

refuse_grid <- function(times, argument) {
  if (!is.null(times)) {
    input_error("times", "has no effect: `", argument, "` carries its own grid.")
  }
}

py_curves <- function(curves, argument) {
  if (is.null(curves$values)) {
    input_error(argument, "is missing: give the predictions, or a fitted model and `newdata`.")
  }
  convert <- if (is.function(curves$values)) py_function else py_array
  list(values = convert(curves$values, argument), times = py_array(curves$times, "times"))
}

survfit_curves <- function(fit, argument) {
  if (inherits(fit, "survfitms")) {
    input_error(argument, "holds multi-state curves. Score those with td_uno_competing().")
  }
  if (is.null(fit$call$newdata) || (!is.null(fit$strata) && is.matrix(fit$surv))) {
    input_error(
      argument, "must hold one predicted curve for each subject; this survfit has curves for ",
      "groups. Use survfit(fit, newdata = ), with the model's strata among the columns."
    )
  }
  if (is.null(fit$strata)) {
    return(list(values = t(fit$surv), times = fit$time))
  }
  # Each subject's curve has the times of its own stratum, and the curves lie end to end.
  times <- sort(unique(fit$time))
  rows <- split(seq_along(fit$time), rep(seq_along(fit$strata), fit$strata))
  values <- matrix(1, length(rows), length(times))
  for (subject in seq_along(rows)) {
    own <- rows[[subject]]
    values[subject, ] <- c(1, fit$surv[own])[findInterval(times, fit$time[own]) + 1]
  }
  list(values = values, times = times)
}

ranger_curves <- function(prediction, argument) {
  if (!identical(prediction$treetype, "Survival")) {
    input_error(argument, "must come from a survival forest; got ", prediction$treetype, ".")
  }
  list(values = prediction$survival, times = prediction$unique.death.times)
}

as_incidence <- function(x, times, state) {
  if (!inherits(x, "survfit")) {
    return(list(values = x, times = times))
  }
  refuse_grid(times, "incidence")
  if (length(dim(x$pstate)) != 3 || !is.null(x$strata) || !state %in% x$states) {
    input_error(
      "incidence", "must hold one curve for each subject, for the state \"", state, "\", as ",
      "survfit(fit, newdata = ) gives for a multi-state coxph without strata. Otherwise pass a ",
      "matrix and `times`."
    )
  }
  values <- matrix(x$pstate[, , match(state, x$states)], nrow = length(x$time))
  list(values = t(values), times = x$time)
}

# Reads step functions, which are `start` before their first time, on another grid.
on_grid <- function(curves, times, start) {
  if (is.null(times)) {
    return(curves)
  }
  column <- findInterval(times, curves$times)
  values <- curves$values[, pmax(column, 1), drop = FALSE]
  values[, column == 0] <- start
  list(values = values, times = times)
}
