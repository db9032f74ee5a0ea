# Predictions from fitted models: curves, cumulative incidence and risk scores.

is_fitted_model <- function(x) {
  (is.list(x) || isS4(x)) && is.object(x) && !holds_curves(x) && !is.data.frame(x)
}

is_model <- function(x) {
  inherits(x, "survconcord_model")
}

# A fitted model becomes its adapter's record, with the checked `newdata`. Predictions pass through.
open_model <- function(fit, argument, newdata, caller) {
  if (!is_fitted_model(fit)) {
    return(fit)
  }
  model <- adapted(fit, argument, caller)
  model$newdata <- checked_newdata(newdata)
  model
}

adapted <- function(fit, argument, caller) {
  source <- list(argument = argument, class = class(fit)[1])
  model <- on_behalf_of(source, adapt(fit, caller))
  model$source <- source
  model
}

check_model <- function(model) {
  on_behalf_of(model$source, {
    check_predictors(model)
    if (length(model$trouble) > 0) {
      doubt("may not have converged: ", model$trouble[1], ". Refit it before you report this.")
    }
  })
}

checked_newdata <- function(newdata) {
  if (!is.data.frame(newdata)) {
    input_error(
      "newdata", "must be the data frame of the subjects to score the model on; got ",
      describe(newdata), "."
    )
  }
  if (nrow(newdata) < 2) {
    message <- "No comparable pairs: `newdata` has under two rows."
    raise_error("no_comparable_pairs_error", message, code = "no-comparable-pairs")
  }
  # A copy, since some libraries turn their argument into a data.table in place.
  plain_numbers(as.data.frame(newdata)[seq_len(nrow(newdata)), , drop = FALSE])
}

check_newdata_is_used <- function(newdata, predictions) {
  if (!is.null(newdata) && !any(vapply(predictions, is_fitted_model, TRUE))) {
    input_error("newdata", "has no effect without a fitted model.")
  }
}

# `given` is the record of R/arguments.R. With a cause, the curves are its cumulative incidence.
predicted_curves <- function(given, argument) {
  x <- given$predictions[[argument]]
  if (!is_model(x)) {
    curves <- given_curves(given, argument)
    check_subjects(given$y, curves$values, argument, given = x)
    return(curves)
  }
  on_behalf_of(x$source, {
    predict <- predictor_of(x, given$cause)
    ask_model(x, predict, given$times[[argument]], given)
  })
}

predictor_of <- function(model, cause) {
  predict <- if (is.null(cause)) model$survival else incidence_of(model, cause)
  if (is.null(predict)) refuse_other_kind(model, "survival curves")
  predict
}

given_curves <- function(given, argument) {
  x <- given$predictions[[argument]]
  times <- given$times[[argument]]
  if (is.null(given$cause)) {
    return(as_curves(x, times, argument))
  }
  as_incidence(x, times, given$cause, argument)
}

incidence_of <- function(model, cause) {
  if (is.null(model$incidence)) {
    refuse(
      "knows one kind of event, so nothing shows that it predicts the incidence of \"", cause,
      "\". If it does, as a model of finegray() data may, pass 1 - survival as a matrix, with ",
      "`times`."
    )
  }
  if (!is.null(model$causes) && !cause %in% model$causes) {
    refuse(
      "was fitted for the cause ", paste(dQuote(model$causes, FALSE), collapse = " or "),
      ", not \"", cause, "\". Refit it for that cause or, if only the names differ, give the ",
      "events in `y` the model's names."
    )
  }
  function(newdata, times) model$incidence(newdata, times, cause)
}

# Returns `risk`, and the `strata` outside which the model's scores cannot be compared.
predicted_risk <- function(prediction, y, argument = "risk") {
  if (is.null(prediction)) {
    input_error(argument, "is missing: give the scores, or a fitted model and `newdata`.")
  }
  if (!is_model(prediction)) {
    check_is_risk(prediction, argument)
    check_subjects(y, prediction, argument)
    return(list(risk = prediction))
  }
  on_behalf_of(prediction$source, {
    if (is.null(prediction$risk)) refuse_other_kind(prediction, "risk score")
    check_newdata_subjects(y, prediction, curves = FALSE)
    predicted <- prediction$risk(prediction$newdata)
    check_predicted(cbind(predicted$risk), seq_len(nrow(prediction$newdata)))
    predicted
  })
}

refuse_other_kind <- function(model, wanted) {
  refuse("gives no ", wanted, ". ", if (!is.null(model$survival)) {
    "Score its curves with td_uno() or uno_at(), or pass the scores themselves."
  } else if (!is.null(model$incidence)) {
    "It predicts one cause among several: give `cause` to td_uno_competing() or to auc()."
  } else {
    "Score its risks with uno() or harrell(), or with auc()."
  })
}

ask_model <- function(model, predict, times, given) {
  check_newdata_subjects(given$y, model, curves = TRUE)
  check_unitless(times, "times")
  times <- plain_numbers(times)
  check_numbers(times, "times")
  grid <- if (!is.null(times) || !model$own_grid) grid_to_ask(times, given)
  curves <- predict(model$newdata, grid$asked)
  check_predicted(curves$values, seq_len(nrow(model$newdata)), curves$times)
  if (!is.null(given$options[["at"]])) check_horizons(given, times, curves)
  list(values = curves$values, times = if (is.null(grid)) curves$times else grid$times)
}

# A risk by a horizon is a value and not a rank, so it must be the model's own at that very time.
check_horizons <- function(given, times, curves) {
  at <- plain_numbers(given$options[["at"]])
  read <- c(at, plain_numbers(given$options[["tmin"]]))
  lacking <- Filter(function(time) time > 0 && !time %in% times, read)
  if (!is.null(times) && length(lacking) > 0 && reads_steps(given)) {
    doubt(
      "is asked only at `times`, which lack ", format(lacking[1]), ", so an earlier value stands ",
      "in for its prediction then. Add that time to `times`, or leave `times` out."
    )
  }
  # Past the grid's own end, the core warns.
  if (isTRUE(max(at) > curves$end) && max(at) <= max(curves$times)) {
    doubt(
      "has estimates only up to time ", format(curves$end), " for some or all of these subjects, ",
      "whose risk stops rising there. Choose an `at` no later than that."
    )
  }
}

reads_steps <- function(given) {
  !any(c("next", "linear", "hazard") %in% given$options[c("interpolation", "rank_by")])
}

# The `times` of the curves, and those `asked` of the model. Many models have no prediction past
# their training data, so none is asked for that the index would not read.
grid_to_ask <- function(times, given) {
  read <- times_read(given)
  if (is.null(times)) {
    return(list(times = read, asked = read))
  }
  if (is.unsorted(times, strictly = TRUE) || length(times) == 0) {
    input_error("times", "must be one or more strictly increasing times.")
  }
  last <- max(read)
  times <- utils::head(times, sum(times < last) + 1)
  # For a step function, a point past the last event only shows how far the grid reaches.
  list(times = times, asked = if (reads_steps(given)) pmin(times, last) else times)
}

# The times at which the measures read the curves, as the core tells. Events of every cause count,
# so that a model's grid is the same for each.
times_read <- function(given) {
  if (!is.null(given[["read"]])) {
    return(given$read)
  }
  outcome <- py_outcome(given$y, delayed = TRUE, any_event = TRUE)
  deciding <- c("at", "tmax", "tmin", "rank_by", "weights", "strata", "id")
  index <- py_names(given[["index"]], "index")
  options <- given$options[intersect(deciding, names(given$options))]
  options <- suppressWarnings(py_options(options)) # the measure's call will warn
  if (!is.null(given$cause)) options$cause <- py_scalar(1, "cause")
  do.call(call_core, c("times_read", outcome, list(index = index), options))
}

check_predicted <- function(values, rows, times = NULL) {
  if (!identical(dim(values), c(length(rows), max(length(times), 1L)))) {
    refuse("does not give one prediction for each row of `newdata` and each time. ", pass_curves)
  }
  if (!anyNA(values)) {
    return(invisible())
  }
  first <- arrayInd(which.max(is.na(values)), dim(values))
  if (first[2] == 1) {
    refuse(
      "predicts NA for row ", rows[first[1]], " of `newdata`",
      if (!is.null(times)) paste(" at time", format(times[1])), ". A term of its formula may be ",
      "undefined there, or its training data may not cover that subject or time."
    )
  }
  refuse(
    "predicts NA from time ", format(times[first[2]]), " on (row ", rows[first[1]], " of ",
    "`newdata`), as models do past the end of their training data. Keep any `at` within that. For ",
    "a single C-index, set `tmax = ", times[first[2] - 1], "`."
  )
}
