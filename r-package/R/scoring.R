# From a measure's arguments to its call in the core.

# What the functions below need to know of the public function that calls this one.
this_call <- function() {
  list(
    frame = parent.frame(), caller = parent.frame(2), call = sys.call(sys.parent()),
    definition = sys.function(sys.parent())
  )
}

# `index` names the measures that read the predictions, if the function `name` is not one itself.
# With `open`, the function's `...` holds more options. With `horizon`, it needs an `at`.
score_one <- function(name, call, index = name, open = FALSE,
                      horizon = !open && needs_horizon(call$definition)) {
  unless_masking(name, call, {
    argument <- names(formals(call$definition))[2]
    given <- complete_subjects(one_prediction(call, argument, open), call$frame$na.action)
    stated <- !is.null(given$options[["at"]]) || is_probability(given$predictions[[argument]])
    if (horizon && !stated) {
      input_error("at", "must be given, by name, unless the predictions are a probability().")
    }
    given$index <- index
    predicted <- py_prediction(given, argument)
    given$options <- with_own_strata(given$options, list(predicted))
    ask_core(name, given, c(list(predicted$values), if (argument != "risk") list(predicted$times)))
  })
}

score_several <- function(name, call, open = FALSE) {
  unless_masking(name, call, {
    given <- complete_subjects(several_predictions(call, open), call$frame$na.action)
    given <- with_stated_horizon(given)
    given$index <- given$options[["index"]]
    predicted <- lapply(names(given$predictions), py_prediction, given = given)
    given$options <- with_own_strata(given$options, predicted)
    models <- stats::setNames(lapply(predicted, py_entry), names(call$frame$models))
    ask_core(name, given, list(py_dict(models), py_array(call$frame$times, "times")))
  })
}

ask_core <- function(name, given, predictions) {
  outcome <- py_outcome(given$y, competing = !is.null(given$cause), delayed = TRUE)
  with_remarks(do.call(call_core, c(name, outcome, predictions, py_options(given$options))), given)
}

# Returns the `values` and `times` for the core, and the `strata` that a model's scores keep to.
py_prediction <- function(given, argument) {
  x <- given$predictions[[argument]]
  if (is_probability(x)) {
    check_subjects(given$y, bare_values(x), argument)
    times <- py_array(given$times[[argument]], "times") # which the core refuses
    return(list(values = py_probability(x, argument), times = times))
  }
  measures <- bridge()$MEASURES[intersect(given[["index"]], names(bridge()$MEASURES))]
  all_take <- function(kind) all(vapply(measures, `[[`, TRUE, kind))
  only_risk <- is_model(x) && is.null(c(x$survival, x$incidence, given$times[[argument]]))
  if (!all_take("takes_curves") || (only_risk && all_take("takes_scores"))) {
    predicted <- predicted_risk(x, given$y, argument)
    return(list(values = py_array(predicted$risk, argument), strata = predicted$strata))
  }
  if (!holds_curves(x)) check_tidymodels_direction(x, argument)
  py_curves(predicted_curves(given, argument), argument)
}

py_entry <- function(predicted) {
  if (is.null(predicted$times)) predicted$values else py_tuple(predicted[c("values", "times")])
}

# A model's scores cannot be compared across its own strata, whatever the user's are.
with_own_strata <- function(options, predicted) {
  own <- lapply(predicted, `[[`, "strata")
  if (length(unique(lapply(own, function(labels) match(labels, labels)))) > 1) {
    input_error(
      "models", "must share their strata() to be scored by risk, since a model's linear ",
      "predictors cannot be compared across its strata. Score their curves instead."
    )
  }
  if (length(own) > 0 && !is.null(own[[1]])) {
    options$strata <- within_both(options[["strata"]], own[[1]])
  }
  options
}

within_both <- function(given, own) {
  if (is.null(given)) {
    return(own)
  }
  py_labels(given, "strata") # for its checks
  if (length(given) != length(own)) {
    return(given) # the core reports this
  }
  labels <- exact_labels(given)
  both <- paste(match(labels, labels), own, sep = ", ")
  # Labels that already part the model's strata stay, since `censoring` may name them.
  if (length(unique(both)) == length(unique(labels))) given else paste(labels, own, sep = ", ")
}

# What R knows of a result and the core does not.
with_remarks <- function(result, given) {
  remarks <- c(
    if (isTRUE(given$apparent)) apparent_remark,
    if (!is.null(given$dropped)) dropped_remark(given$dropped, nrow(given$y)),
    if (!is_result(result)) cause_remark(given)
  )
  if (is.data.frame(result)) {
    return(structure(result, remarks = remarks))
  }
  result <- with_cause(result, given$cause)
  result$na.action <- given$dropped
  result$remarks <- remarks
  result
}

cause_remark <- function(given) {
  number <- given$options[["cause"]]
  if (!is.null(number) && number != given$cause) {
    sprintf("Cause %d is \"%s\".", number, given$cause)
  }
}

apparent_remark <- paste(
  "Apparent performance: the model was scored on its own training data,",
  "which flatters it."
)

with_cause <- function(x, cause) {
  if (is.null(cause)) {
    return(x)
  }
  if (is_result(x)) x$settings$cause <- cause
  if (inherits(x, "survconcord_calibration")) {
    x$cause <- cause
    x$estimates <- lapply(x$estimates, with_cause, cause)
  }
  if (inherits(x, "survconcord_evaluation")) {
    x$results <- lapply(x$results, lapply, with_cause, cause)
    if (!is.null(x$calibration)) x$calibration <- lapply(x$calibration, with_cause, cause)
  }
  x
}
