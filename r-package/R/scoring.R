# From an index's arguments to its call in the core.

# The calling function's arguments after `...`, less `newdata`: those that the core also has.
named_options <- function() {
  frame <- parent.frame()
  arguments <- names(formals(sys.function(sys.parent())))
  options <- setdiff(arguments[-seq_len(match("...", arguments))], "newdata")
  for (name in intersect(options, c("at", "cause"))) {
    if (eval(call("missing", as.name(name)), frame)) input_error(name, "must be given, by name.")
  }
  mget(options, frame)
}

score <- function(index, outcome, prediction, options) {
  do.call(call_core, c(index, unname(outcome), unname(prediction), py_options(options)))
}

score_curves <- function(index, y, surv, times, newdata, options, caller) {
  given <- outcome_and_prediction(y, surv, "surv", newdata, caller)
  outcome <- py_outcome(given$y)
  curves <- predicted_curves(
    given$prediction, times, newdata,
    needed = times_read(given$y, options[["at"]])
  )
  score(index, outcome, py_curves(curves, "surv"), options)
}

score_risk <- function(index, y, risk, newdata, options, caller) {
  given <- outcome_and_prediction(y, risk, "risk", newdata, caller)
  outcome <- py_outcome(given$y)
  predicted <- predicted_risk(given$prediction, newdata)
  if (is.null(options$strata)) {
    options$strata <- predicted$strata
  }
  score(index, outcome, list(py_array(predicted$risk, "risk")), options)
}

score_incidence <- function(y, incidence, times, newdata, options, caller) {
  given <- outcome_and_prediction(y, incidence, "incidence", newdata, caller)
  outcome <- py_outcome(given$y, competing = TRUE)
  number <- cause_number(given$y, options$cause)
  cause <- as.character(options$cause)
  options$cause <- number
  curves <- predicted_incidence(given$prediction, times, newdata, times_read(given$y), cause)
  result <- score("td_uno_competing", outcome, py_curves(curves, "incidence"), options)
  result$settings$cause <- cause
  result
}

# The times at which an index reads the curves: the grid for models that have none of their own.
times_read <- function(y, at = NULL) {
  if (!is.null(at)) {
    if (!is.numeric(at) || length(at) != 1 || is.na(at)) {
      input_error("at", "must be one time; got ", describe(at), ".")
    }
    return(at)
  }
  y <- unclass(y)
  # Without events any grid will do: the core then reports that there are no pairs.
  sort(unique(y[y[, "status"] > 0 | all(y[, "status"] == 0), "time"]))
}
