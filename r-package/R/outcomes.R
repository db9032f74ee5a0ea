# Outcomes: from a Surv object, or from a fitted model's formula, to times and event codes.

# Returns the `time` and `event` arguments of the core. With `competing`, event k is the k-th state.
py_outcome <- function(y, argument = "y", competing = FALSE) {
  if (!survival::is.Surv(y)) {
    input_error(argument, "must be a Surv object such as Surv(time, event); got ", describe(y), ".")
  }
  type <- attr(y, "type")
  if (type == "mright" && !competing) {
    input_error(
      argument, "has several kinds of event (its event is a factor). Use td_uno_competing() ",
      "for one cause among them, or give a logical event."
    )
  }
  if (!type %in% c("right", "mright")) {
    input_error(
      argument, "must be right-censored, as Surv(time, event) is; got the type \"", type,
      "\". Delayed entry, (start, stop] rows and left or interval censoring are not supported."
    )
  }
  y <- unclass(y)
  time <- as.vector(y[, "time"])
  event <- as.vector(y[, "status"])
  if (anyNA(y)) {
    check_complete(ifelse(is.na(event), NA, time), argument)
  }
  list(time = py_array(time, argument), event = py_array(event, argument))
}

# Outcomes to estimate G from, where an event of any kind ends the wait for censoring.
py_any_event <- function(y, argument) {
  outcome <- py_outcome(y, argument, competing = TRUE)
  list(outcome$time, py_array(unclass(y)[, "status"] > 0, argument))
}

# Sorts out the two ways to call an index: (y, prediction) and (fit, newdata = ).
# `caller` is where a formula that the fit's call gives by name is looked up.
outcome_and_prediction <- function(y, prediction, argument, newdata, caller) {
  if (is_fitted_model(y)) {
    if (!is.null(prediction)) {
      input_error(
        argument, "cannot be given when `y` is a fitted model. Pass the test data by name: ",
        "`newdata = `."
      )
    }
    check_newdata(newdata)
    return(list(y = model_outcome(y, newdata, caller), prediction = y))
  }
  check_newdata_is_used(newdata, list(prediction))
  list(y = y, prediction = prediction)
}

model_outcome <- function(fit, newdata, caller) {
  formula <- model_formula(fit, caller)
  way_out <- "Give the outcomes first and the model second: (Surv(...), fit, newdata = )."
  if (length(formula) != 3) {
    input_error("y", "is a <", class(fit)[1], "> whose formula cannot be found. ", way_out)
  }
  # A vector found outside `newdata` would be the training outcome; a constant is harmless.
  for (name in setdiff(all.vars(formula[[2]]), names(newdata))) {
    value <- get0(name, environment(formula))
    if (!is.atomic(value) || length(value) != 1) {
      input_error("newdata", "lacks `", name, "`, which the model's outcome needs. ", way_out)
    }
  }
  scope <- list2env(list(Surv = survival::Surv), parent = environment(formula))
  y <- eval(formula[[2]], newdata, scope)
  if (!survival::is.Surv(y)) {
    input_error("y", "is a model whose outcome is not a Surv object. ", way_out)
  }
  y
}

# ranger, like other models that formula() does not know, keeps its formula only in its call.
model_formula <- function(fit, caller) {
  attempt <- function(expression) tryCatch(expression, error = function(error) NULL)
  from_call <- function(call) {
    given <- call[["formula"]]
    if (is.null(given)) given <- as.list(call)[-1][[match("", c(names(call)[-1], ""))]]
    stats::as.formula(eval(given, caller), env = caller)
  }
  formula <- attempt(stats::formula(stats::terms(fit)))
  if (is.null(formula)) attempt(from_call(stats::getCall(fit))) else formula
}

# The number by which the core knows `cause`: its place among the kinds of event.
cause_number <- function(y, cause) {
  states <- if (attr(y, "type") == "mright") attr(y, "states") else "1"
  number <- if (is.atomic(cause) && length(cause) == 1) match(as.character(cause), states) else NA
  if (is.na(number)) {
    input_error(
      "cause", "must be one of the kinds of event in `y`: ", toString(dQuote(states, FALSE)),
      "; got ", deparse1(cause), "."
    )
  }
  number
}
