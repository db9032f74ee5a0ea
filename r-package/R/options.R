# Options, from their R forms to the core's. One that is a value or a vector needs no line here.

py_options <- function(options) {
  # So that set.seed() governs the core's draws too. The core refuses a seed that it has no use for.
  draws <- !is.null(c(options[["n_resamples"]], options[["cv"]], options[["optimism"]]))
  if (draws && is.null(options[["rng"]])) options$rng <- sample.int(.Machine$integer.max, 1)
  Map(function(value, name) {
    convert <- switch(name,
      weights = py_array,
      censoring = py_censoring,
      convention = py_convention,
      cv = py_splits,
      optimism = py_resamples,
      by = ,
      centres = py_factor,
      index = py_names,
      groups = ,
      risk_groups = py_groups,
      if (name %in% per_row) py_labels else py_value
    )
    convert(value, name)
  }, options, names(options))
}

py_value <- function(x, argument) {
  if (is.numeric(x) && length(x) > 1) py_array(x, argument) else py_scalar(x, argument)
}

# A single number is how many groups, so a single cut comes in a list.
py_groups <- function(x, argument) {
  if (is.list(x)) py_array(unlist(x), argument) else py_value(x, argument)
}

py_resamples <- function(x, argument) {
  if (is.list(x)) py_tuple(lapply(x, py_positions, argument)) else py_scalar(x, argument)
}

# Groups are reported in the order of a factor's levels.
py_factor <- function(x, argument) {
  labels <- py_labels(x, argument)
  if (is.factor(x)) py_call("factor_of", labels, py_labels(levels(x), argument)) else labels
}

py_names <- function(x, argument) {
  if (length(x) > 1) py_tuple(lapply(x, py_scalar, argument)) else py_scalar(x, argument)
}

py_convention <- function(convention, argument) {
  if (!is.list(convention)) {
    return(py_scalar(convention, argument))
  }
  convention$name <- NULL # a result's settings hold it, but it follows from the choices
  choices <- lapply(convention, function(value) lapply(value, py_scalar, argument))
  do.call(py_call, c("convention_of", lapply(choices, py_tuple)))
}

py_censoring <- function(censoring, argument) {
  if (identical(censoring, "by_risk")) {
    censoring
  } else if (is.function(censoring)) {
    py_function(censoring, argument)
  } else if (inherits(censoring, "survconcord_censoring")) {
    parts <- c(censoring[c("surv", "times")], censoring$fitted_on[1:3])
    parts <- c(unname(lapply(parts, py_array, argument)), censoring$fitted_on[4])
    do.call(py_call, c("censoring_curves", parts))
  } else if (inherits(censoring, outcome_classes)) {
    py_tuple(py_other_outcome(censoring, argument))
  } else if (is_pair(censoring) && inherits(censoring[[1]], outcome_classes)) {
    strata <- py_labels(censoring[[2]], argument)
    py_tuple(c(py_other_outcome(censoring[[1]], argument), list(strata)))
  } else if (!is.null(censoring)) {
    input_error(
      argument, "must be NULL, \"by_risk\", a Surv object, list(Surv object, strata), a function ",
      "of time, or what censoring_curves() or cox_censoring() returns; got ", describe(censoring),
      "."
    )
  }
}
