# Sorts out the ways to call a measure. Each gives the same record:
#
# y           The outcomes, as a Surv object.
# predictions By argument: what the user gave, or the record of a fitted model.
# times       By argument: the grid that came with it.
# index       The names of the measures that will read the predictions; NULL for evaluate()'s.
# options     The arguments that the core has too.
# cause       The name of the event of interest among competing risks.
# apparent    Whether the subjects are those that the model was fitted on.
# dropped     The rows that were left out, as na.omit() records them.

# Options with a value for each row of `y`: the core's FOLLOW_UP, less what `y` itself holds, and
# the groups of validation(). That also takes `y` in parts.
per_row <- c("weights", "strata", "cluster", "id", "by", "centres")
outcome_parts <- c("entry", "time", "event")

one_prediction <- function(call, argument, open) {
  frame <- call$frame
  y <- frame$y
  prediction <- frame[[argument]]
  data <- frame[["data"]]
  if (inherits(y, "formula") && is.null(data) && is.data.frame(prediction)) {
    data <- prediction # second in line, as R's other formula methods have it
    prediction <- NULL
  }
  check_data(data, y)
  given <- given_options(call, open, data)
  if (!is.null(prediction) && (inherits(y, "formula") || is_fitted_model(y))) {
    input_error(
      argument, "cannot be given when `y` is a fitted model or a formula. Pass the data by name: ",
      "`newdata = ` for a model, and `data = ` for a formula."
    )
  }
  check_newdata_is_used(frame$newdata, list(y, prediction))
  if (inherits(y, "formula")) {
    given <- from_formula(given, y, data, argument)
  } else if (is_fitted_model(y)) {
    given <- from_fit(given, y, frame$newdata, argument, call$caller)
  } else {
    given$y <- y
    prediction <- open_model(prediction, argument, frame$newdata, call$caller)
    given$predictions[argument] <- list(prediction)
  }
  given$times[argument] <- list(frame[["times"]])
  with_outcome(given)
}

several_predictions <- function(call, open) {
  frame <- call$frame
  given <- given_options(call, open)
  given$y <- frame$y
  if (!is_supplied("models", call)) {
    input_error("models", "is missing: give the outcomes first, then a list such as list(a = fit).")
  }
  check_model_list(frame$models)
  entries <- lapply(frame$models, with_times)
  names(entries) <- paste0("models$", names(entries))
  check_newdata_is_used(frame$newdata, lapply(entries, `[[`, 1))
  given$predictions <- Map(function(entry, argument) {
    open_model(entry[[1]], argument, frame$newdata, call$caller)
  }, entries, names(entries))
  given$times <- lapply(entries, `[[`, 2)
  with_outcome(given)
}

is_pair <- function(x) {
  is.list(x) && length(x) == 2
}

with_times <- function(model) {
  if (is_pair(model) && !is.object(model) && !holds_curves(model)) model else list(model, NULL)
}

check_model_list <- function(models) {
  if (!inherits(models, c("list", "data.frame")) || length(models) == 0) {
    input_error("models", "must be a list such as list(cox = fit); got ", describe(models), ".")
  }
  labels <- names(models)
  if (is.null(labels) || any(labels %in% c("", NA)) || anyDuplicated(labels)) {
    input_error("models", "must give each model a name of its own.")
  }
}

# The arguments after `...`, less those that only R has. Those `per_row` may be columns of `data`.
given_options <- function(call, open = FALSE, data = NULL) {
  frame <- call$frame
  arguments <- names(formals(call$definition))
  names <- setdiff(arguments[-seq_len(match("...", arguments))], c("data", "newdata", "na.action"))
  more <- eval(if (open) quote(named_dots(...)) else quote(check_dots_empty(...)), frame)
  supplied <- Filter(function(name) is_supplied(name, call), names)
  for (name in required_options(call)) {
    if (!name %in% supplied || is.null(frame[[name]])) input_error(name, "must be given, by name.")
  }
  options <- lapply(stats::setNames(nm = names), function(name) {
    written <- do.call(substitute, list(as.name(name), frame))
    in_data <- name %in% c(per_row, outcome_parts) && any(all.vars(written) %in% names(data))
    if (in_data) eval(written, data, call$caller) else option_value(name, written, call)
  })
  list(
    predictions = list(), times = list(), options = c(options, more),
    supplied = c(supplied, names(more)), open = open
  )
}

# With `newdata`, the caller's variable comes before a column of the same name, as it always has.
option_value <- function(name, written, call) {
  newdata <- if (name %in% per_row) call$frame[["newdata"]]
  if (!is.data.frame(newdata) || !any(all.vars(written) %in% names(newdata))) {
    return(get(name, call$frame))
  }
  column <- function() eval(written, newdata, call$caller)
  own <- tryCatch(get(name, call$frame), error = identity)
  if (inherits(own, "error") || is.function(own)) {
    return(column())
  }
  other <- or_null(column())
  if (all(lengths(list(own, other)) > 0, !identical(as.vector(own), as.vector(other)))) {
    raise_warning("argument_warning", paste0(
      "`", name, " = ", deparse1(written), "` is read from your own variables, but the columns of ",
      "`newdata` would give other values. To use a column, write it out with `$`."
    ))
  }
  own
}

is_supplied <- function(name, call) {
  !eval(as.call(list(missing, as.name(name))), call$frame)
}

required_options <- function(call) {
  defaults <- as.list(formals(call$definition))
  defaults <- defaults[-seq_len(match("...", names(defaults)))]
  names(defaults)[vapply(defaults, deparse1, "") == ""]
}

# Whether `f` is a measure at a horizon, and not an analysis that only adds some if it has one.
needs_horizon <- function(f) {
  "at" %in% names(formals(f)) && !"models" %in% names(formals(f))
}

named_dots <- function(...) {
  options <- list(...)
  if (length(options) > sum(nzchar(names(options)))) {
    input_error("...", "must give each option by its full name.")
  }
  if ("entry" %in% names(options)) input_error("entry", "goes in `y`: Surv(entry, time, event).")
  options
}

with_outcome <- function(given) {
  cause <- plain_numbers(given$options[["cause"]])
  given$y <- as_surv(given$y, "y", competing = !is.null(cause), delayed = TRUE)
  if (!is.null(cause)) {
    given$options$cause <- cause_number(given$y, cause)
    given$cause <- as.character(cause)
  }
  check_censored_level(given$y, "y", cause)
  if (isTRUE(given$apparent)) {
    return(given)
  }
  if (has_entry(given$y)) with_model_subjects(given) else doubt_independence(given)
}

from_fit <- function(given, fit, newdata, argument, caller) {
  model <- adapted(fit, "y", caller)
  if (is.null(newdata)) {
    if (is.null(model$training)) {
      input_error(
        "newdata", "must be the data frame of the subjects to score the model on: a <",
        model$source$class, "> is not scored on its training data unless you pass them."
      )
    }
    return(from_training(given, model, argument))
  }
  model$newdata <- checked_newdata(newdata)
  given$y <- on_behalf_of(model$source, model_outcome(model))
  given$predictions[[argument]] <- model
  given
}

from_training <- function(given, model, argument) {
  own <- on_behalf_of(model$source, model$training())
  # Rows that all start at 0 overlap, so survival means an `id` there as a cluster.
  if (!has_entry(own$y) && !is.null(own[["id"]])) {
    if (is.null(own$cluster) && anyDuplicated(own$id)) own$cluster <- own$id
    own$id <- NULL
  }
  fitted <- new_model(
    survival = function(newdata, times) own$survival(times), own_grid = model$own_grid,
    risk = function(newdata) list(risk = own$risk, strata = own[["strata"]]),
    trouble = model$trouble
  )
  fitted$source <- model$source
  fitted$newdata <- data.frame(row.names = seq_len(nrow(own$y)))
  given$predictions[[argument]] <- fitted
  given$y <- own$y
  rownames(given$y) <- NULL
  given$apparent <- TRUE
  given$dropped <- own$dropped
  for (name in open_to_model(given, c("weights", "cluster", "id"))) {
    given$options[name] <- list(own[[name]])
  }
  given
}

# Start/stop rows must be told apart by subject, and a fit's call says how.
with_model_subjects <- function(given) {
  for (name in open_to_model(given, c("id", "cluster"))) {
    found <- lapply(Filter(is_model, given$predictions), function(model) {
      written <- model$subjects[[name]]
      if (length(absent <- setdiff(all.vars(written), names(model$newdata))) > 0) {
        input_error(
          "newdata", "lacks `", absent[1], "`, which the model's `", name, "` needs. Add it, or ",
          "pass `", name, "`."
        )
      }
      eval(written, model$newdata, environment(model$formula))
    })
    found <- Filter(Negate(is.null), found)
    if (length(unique(lapply(found, function(labels) match(labels, labels)))) > 1) {
      input_error(name, "must be given, since the models were fitted with different ones.")
    }
    if (length(found) > 0) given$options[[name]] <- found[[1]]
  }
  given
}

# A model's clusters, such as its hospitals, need not be the units that `newdata` was sampled by.
# So they are pointed out, and not taken over.
doubt_independence <- function(given) {
  if (length(open_to_model(given, "cluster")) == 0) {
    return(given)
  }
  for (model in Filter(is_model, given$predictions)) {
    repeats <- function(written) {
      all(all.vars(written) %in% names(model$newdata)) &&
        anyDuplicated(or_null(eval(written, model$newdata, environment(model$formula)))) > 0
    }
    if (!is.null(written <- Find(repeats, rev(model$subjects)))) {
      on_behalf_of(model$source, doubt(
        "was fitted with rows grouped by `", deparse1(written), "`, which repeats in `newdata`, ",
        "but the standard error takes the rows for independent. Pass those labels as `cluster`, ",
        "or `cluster = NULL` if they are."
      ))
    }
  }
  given
}

# Those of `names` that the user left to the model. Even NULL overrides the model's own.
open_to_model <- function(given, names) {
  if (!given$open) names <- intersect(names, names(given$options))
  setdiff(names, c(given$supplied, if (isFALSE(given$options[["se"]])) "cluster"))
}
