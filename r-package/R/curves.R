# Predicted curves, in the forms that R's packages give them, as `values` (subjects by times)
# and `times`.

# Whether `x` is predictions that carry their own grid.
holds_curves <- function(x) {
  classes <- c(
    "survfit", "summary.survfit", "summary.survfitms", "ranger.prediction", "predict.timereg"
  )
  inherits(x, classes) || is_list_of(x, "survfit") || is_list_of(x, "data.frame") ||
    (is.data.frame(x) && is.list(x[[".pred"]]))
}

is_list_of <- function(x, class) {
  is.list(x) && !is.data.frame(x) && length(x) > 0 && all(vapply(unclass(x), inherits, TRUE, class))
}

as_curves <- function(x, times, argument) {
  if (!holds_curves(x)) {
    return(list(values = x, times = times))
  }
  refuse_grid(times, argument)
  if (inherits(x, c("survfit", "summary.survfit", "summary.survfitms"))) {
    survfit_curves(x, argument)
  } else if (inherits(x, "ranger.prediction")) {
    ranger_curves(x, argument)
  } else if (inherits(x, "predict.timereg")) {
    if (is.null(x$S0)) refuse_incidence(argument)
    timereg_curves(x)
  } else if (is_list_of(x, "survfit")) {
    listed_curves(x, argument)
  } else {
    tidymodels_curves(if (is.data.frame(x)) x$.pred else x, argument)
  }
}

refuse_grid <- function(times, argument) {
  if (!is.null(times)) {
    input_error("times", "has no effect: `", argument, "` carries its own grid.")
  }
}

refuse_incidence <- function(argument) {
  input_error(argument, "holds multi-state curves. Use td_uno_competing(), or give `cause`.")
}

check_is_risk <- function(x, argument) {
  if (holds_curves(x)) {
    input_error(argument, "holds curves, not risk scores. Score those with td_uno() or uno_at().")
  }
  check_tidymodels_direction(x, argument)
}

# survfit() makes curves of more kinds than the measures take.
check_meaning <- function(x, given, argument) {
  if (!is_model(x) && !holds_curves(x)) {
    return(invisible())
  }
  if (is_list_of(x, "survfit")) x <- x[[1]]
  on_behalf_of(if (is_model(x)) x$source else list(argument = argument, class = class(x)[1]), {
    if ("start.time" %in% names(x[["call"]])) check_start_time(x, given)
    transitions <- if (!is.null(given$cause)) x[["transitions"]]
    if (!is.null(transitions)) check_first_event(transitions, given)
  })
}

check_start_time <- function(curves, given) {
  # A summary() of survival 3.5 has it only in its call, perhaps as a name.
  start <- if (is.null(curves[["start.time"]])) curves$call$start.time else curves$start.time
  tmin <- plain_numbers(given$options[["tmin"]])
  time <- stop_times(given$y)
  if (if (is.numeric(start)) any(time < start & time > c(tmin, -Inf)[1]) else is.null(tmin)) {
    doubt(
      "is conditional on reaching its `start.time`, which these subjects need not do. Give ",
      "`tmin = ", format(start), "` to score those who do, or leave `start.time` out."
    )
  }
}

# The probability of being in a state is the cumulative incidence of a first event only if nobody
# leaves that state, or comes to it after another of the events in `y`.
check_first_event <- function(transitions, given) {
  kinds <- attr(given$y, "states")
  leaving <- transitions[intersect(given$cause, rownames(transitions)), -ncol(transitions)]
  later <- transitions[
    intersect(kinds, rownames(transitions)), intersect(given$cause, colnames(transitions))
  ]
  if (sum(leaving, later) > 0) {
    doubt(
      "has transitions after a first event, so its probability of being in \"", given$cause,
      "\" is not the cumulative incidence of that event as the first. Fit a model to the first ",
      "events alone."
    )
  }
}

py_curves <- function(curves, argument) {
  if (is.null(curves$values)) {
    input_error(argument, "is missing: give the predictions, or a fitted model and `newdata`.")
  }
  if (is.list(curves$values) && !is.data.frame(curves$values)) {
    input_error(
      argument, "is a list, but not one with a survfit or a data frame for each subject. Take the ",
      "matrix of subjects by times out of it, and pass that with `times`."
    )
  }
  convert <- if (is.function(curves$values)) py_function else py_array
  list(values = convert(curves$values, argument), times = py_array(curves$times, "times"))
}

# A survfit, or its summary.
survfit_curves <- function(fit, argument) {
  if (!is.null(fit$pstate)) refuse_incidence(argument)
  check_for_subjects(fit, argument)
  if (is.null(fit$strata)) {
    return(list(values = t(fit$surv), times = fit$time))
  }
  # Each subject's curve has the times of its own stratum, and the curves lie end to end.
  subject <- fit$strata
  if (!is.factor(subject)) {
    subject <- factor(rep(seq_along(subject), subject), seq_along(subject))
  }
  times <- split(fit$time, subject)
  if (is.factor(fit$strata)) {
    check_not_cut_short(times, argument)
  } else {
    names(times) <- names(fit$strata)
  }
  join_steps(times, split(fit$surv, subject))
}

check_for_subjects <- function(fit, argument) {
  if (!any(c("newdata", "newx") %in% names(fit$call))) {
    input_error(
      argument, "must hold one predicted curve for each subject; this survfit has curves for ",
      "groups. Use survfit(fit, newdata = ), or glmnet's `newx = `."
    )
  }
  if (!is.null(fit$strata) && is.matrix(fit$surv)) {
    input_error(
      argument, "has a curve for each subject in every stratum, as survfit() gives when the ",
      "strata are not plain columns of its `newdata`. Pass the model itself, with `newdata`."
    )
  }
}

# summary(times = ) drops the times past a stratum's last one, and with them its last steps.
check_not_cut_short <- function(times, argument) {
  longest <- times[[which.max(lengths(times))]]
  starts_alike <- vapply(times, function(own) identical(own, longest[seq_along(own)]), TRUE)
  if (all(starts_alike) && any(lengths(times) < length(longest))) {
    input_error(argument, "lacks some subjects' later times. Use summary(extend = TRUE).")
  }
}

# A list with a survfit of one curve for each subject.
listed_curves <- function(fits, argument) {
  for (k in seq_along(fits)) {
    if (!is.null(fits[[k]]$pstate)) refuse_incidence(argument)
    if (NCOL(fits[[k]]$surv) != 1 || length(fits[[k]]$strata) > 1) {
      input_error(
        argument, "must be a list with one curve for each subject, but its element ", k, " holds ",
        "several. If it has an element for each model, such as glmnet's penalties, pass one."
      )
    }
  }
  join_steps(lapply(fits, `[[`, "time"), lapply(fits, `[[`, "surv"))
}

# Puts step functions, each with times of its own, on the union of those.
join_steps <- function(times, values) {
  grid <- sort(unique(unlist(times, use.names = FALSE)))
  joined <- matrix(1, length(times), length(grid), dimnames = list(names(times), NULL))
  for (k in seq_along(times)) {
    joined[k, ] <- c(1, values[[k]])[findInterval(grid, times[[k]]) + 1]
  }
  list(values = joined, times = grid)
}

as_incidence <- function(x, times, state, argument = "incidence") {
  if (!holds_curves(x)) {
    return(list(values = x, times = times))
  }
  refuse_grid(times, argument)
  if (inherits(x, "predict.timereg")) {
    input_error(argument, "does not show which cause it is for. ", pass_incidence)
  }
  if (length(dim(x[["pstate"]])) != 3 || !is.null(x$strata) || !state %in% x$states) {
    input_error(
      argument, "must hold one curve for each subject, for the state \"", state, "\", as ",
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
  list(values = values, times = times, end = max(curves$times))
}
