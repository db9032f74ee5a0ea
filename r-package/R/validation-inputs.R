# From the arguments of validation() to the record of R/arguments.R, one for each data set. Each has
# besides:
#
# labels         The names of the models.
# learners       Those of the models that are functions of the training rows.
# n, kept        How many rows were given, and those that have no missing value.
# titles         What to call `by`, `centres` and `cv`.
# dropped_groups The groups of the rows that were left out.

subjects_to_validate <- function(call) {
  if (!is_supplied("models", call)) input_error("models", "is missing: give the models first.")
  sets <- data_sets(call$frame$data)
  models <- named_models(call$frame$models)
  cv <- substitute(cv, call$frame)
  if (is.name(cv) && as.character(cv) %in% names(sets[[1]])) call$frame$cv <- as.character(cv)
  each <- lapply(seq_along(sets), function(k) {
    own <- Map(of_imputation, models, paste0("models$", names(models)), k, length(sets))
    (if (k == 1) identity else suppressMessages)(subjects_of_set(call, sets[[k]], own))
  })
  if (length(unique(lapply(each, `[[`, "kept"))) > 1) {
    input_error("data", "must have the same subjects, with the same gaps, in every imputation.")
  }
  each
}

data_sets <- function(data) {
  if (inherits(data, "mids")) {
    return(lapply(seq_len(data$m), mice::complete, data = data))
  }
  if (!is.null(data) && !is.data.frame(data) && !is_list_of(data, "data.frame")) {
    input_error(
      "data", "must be a data frame, a list of imputed ones, or a mids; got ", describe(data),
      ". The outcomes come third, as `y`."
    )
  }
  if (is.null(data) || is.data.frame(data)) list(data) else data
}

named_models <- function(models) {
  if (is.character(models) && !is_probability(models)) {
    if (is.null(names(models))) names(models) <- models
    models <- as.list(models)
  }
  is_plain <- inherits(models, c("list", "data.frame")) && !holds_curves(models)
  is_one <- is.null(names(models)) && (is_one_for_each(models) || is_pair(models))
  if (!is_plain || is_one) {
    name <- if (is.character(models) && length(models) == 1) c(bare_values(models)) else "model"
    models <- stats::setNames(list(models), name)
  }
  check_model_list(models)
  models
}

# Whether `x` is a list of fits, of probabilities or of scores, as for several imputations.
is_one_for_each <- function(x) {
  is_model_of_one <- function(one) is_fitted_model(one) || is_probability(one) || is.vector(one)
  inherits(x, "list") && length(x) > 0 && !holds_curves(x) && all(vapply(x, is_model_of_one, TRUE))
}

of_imputation <- function(model, argument, k, n_sets) {
  if (inherits(model, "mira")) model <- model$analyses
  if (!is_one_for_each(model)) {
    return(model)
  }
  if (length(model) != n_sets || n_sets == 1) {
    input_error(
      argument, "is a list of ", length(model), ", which must be one for each imputation in ",
      "`data`. To compare models, give each a name."
    )
  }
  formulas <- lapply(Filter(is_fitted_model, model), function(fit) or_null(stats::formula(fit)))
  if (k == 1 && length(unique(lapply(formulas, all.vars))) > 1) {
    raise_warning("model_warning", paste0(
      "`", argument, "` is pooled as one model, but its fits have different variables. To compare ",
      "models, give each a name."
    ))
  }
  model[[k]]
}

subjects_of_set <- function(call, data, models) {
  data <- plain_numbers(data)
  given <- with_columns(given_options(call, data = data), data, call)
  given$labels <- names(models)
  names(models) <- paste0("models$", names(models))
  refits <- !is.null(c(given$options$cv, given$options$optimism))
  if (refits) {
    given$learners <- learners_among(models, data)
    given$data <- data
  }
  for (argument in setdiff(names(models), names(given$learners))) {
    entry <- with_times(models[[argument]])
    x <- open_model(from_columns(entry[[1]], data, argument), argument, data, call$caller)
    if (is_model(x) && !is.null(entry[[2]])) {
      input_error(argument, "needs no times: a fit is asked for those that the measures read.")
    }
    given$predictions[argument] <- list(if (is.function(x)) as_curves_of_time(x, argument) else x)
    given$times[argument] <- list(entry[[2]])
  }
  given$y <- outcome_to_validate(given, data, call)
  given$options[outcome_parts] <- NULL
  given <- with_outcome(given)
  given$options$at <- horizons_to_validate(given)
  given$n <- nrow(given$y)
  if (!is.null(data)) {
    check_row_count(data, "data", given$n)
    check_labels(rownames(given$y), rownames(data), "data")
  }
  groups <- given$options[[if (is.null(given$options$centres)) "by" else "centres"]]
  given <- complete_subjects(given, call$frame$na.action)
  given$kept <- setdiff(seq_len(given$n), given$dropped)
  given$dropped_groups <- groups[given$dropped]
  given
}

is_name <- function(x) {
  is.character(x) && length(x) == 1
}

column <- function(data, name, argument) {
  if (sum(names(data) %in% name) != 1) {
    input_error(
      argument, "names the column \"", name, "\", but `data` has ",
      if (name %in% names(data)) "several" else "none", " of that name."
    )
  }
  data[[name]]
}

with_columns <- function(given, data, call) {
  given$titles <- c(by = "subgroup", centres = "centre", cv = Find(is_name, given$options["cv"]))
  for (name in c(per_row, outcome_parts)) {
    value <- given$options[[name]]
    check_one_column(value, data, name)
    written <- do.call(substitute, list(as.name(name), call$frame))
    if (is_name(value)) {
      given$options[[name]] <- column(data, value, name)
      written <- as.name(value)
    }
    is_column <- is.name(written) && as.character(written) %in% names(data)
    if (is_column && name %in% names(given$titles)) given$titles[name] <- as.character(written)
  }
  given
}

check_one_column <- function(value, data, argument) {
  names_several <- is.character(value) && length(value) %in% 2:5 && all(value %in% names(data))
  if (inherits(value, "formula") || names_several) {
    input_error(argument, "takes the name of one column. Join several with interaction().")
  }
}

from_columns <- function(x, data, argument) {
  if (is_probability(x) && is.character(x)) {
    values <- lapply(stats::setNames(nm = c(bare_values(x))), column, data = data, argument)
    values <- if (length(values) == 1) values[[1]] else list2DF(values)
    if (!is.numeric(as.matrix(values))) input_error(argument, "names a column that is not numeric.")
    return(probability(values, attr(x, "at"), attr(x, "survival")))
  }
  if (is_name(x)) column(data, x, argument) else x
}

as_curves_of_time <- function(f, argument) {
  force(f)
  force(argument)
  function(times) {
    tryCatch(f(times), error = function(error) {
      input_error(
        argument, "is taken for a function of times, and fails (", conditionMessage(error), "). A ",
        "function that fits a model needs `cv` or `optimism`."
      )
    })
  }
}

learners_among <- function(models, data) {
  fitted <- vapply(models, function(model) is_fitted_model(with_times(model)[[1]]), TRUE)
  if (is.null(data) || any(fitted) || !any(vapply(models, is.function, TRUE))) {
    input_error(
      "models", "must be refitted on `data` for `cv` or `optimism`. Give each as a function of ",
      "the training rows, such as function(train) coxph(formula, train). Beside those, give a ",
      "model from other data by its predictions."
    )
  }
  Filter(is.function, models)
}

horizons_to_validate <- function(given) {
  at <- given$options[["at"]]
  if (is.null(at)) at <- unlist(lapply(Filter(is_probability, given$predictions), attr, "at"))
  if (length(at) == 0) input_error("at", "must give the horizon, in the unit of the outcomes.")
  check_unitless(at, "at")
  check_numbers(at <- plain_numbers(at), "at")
  sort(unique(as.double(at)))
}

outcome_to_validate <- function(given, data, call) {
  written <- substitute(y, call$frame)
  in_data <- is.call(written) && any(all.vars(written) %in% names(data))
  y <- if (in_data) eval(written, data, call$caller) else call$frame$y
  parts <- Filter(Negate(is.null), given$options[outcome_parts])
  if (length(parts) > 0) {
    if (!is.null(y) || !all(c("time", "event") %in% names(parts))) {
      input_error("y", "must be given alone, or else as `time` and `event`, with any `entry`.")
    }
    return(outcome_of_parts(parts, competing = !is.null(given$options[["cause"]])))
  }
  if (is.null(y)) outcome_of_fits(Filter(is_model, given$predictions)) else only_outcome(y, data)
}

outcome_of_parts <- function(parts, competing) {
  parts <- lapply(parts, plain_numbers)
  codes <- if (is.numeric(parts$event)) sort(unique(parts$event))
  if (competing && !is.null(codes)) {
    parts$event <- factor(parts$event, union(0, codes))
  } else if (!all(codes %in% 0:1) && !all(codes %in% 1:2)) {
    input_error(
      "event", "has the codes ", toString(codes, width = 40), ". With competing risks, 0 is ",
      "censored and `cause` chooses among the others."
    )
  }
  tryCatch(do.call(survival::Surv, unname(parts)), error = function(error) {
    input_error("time", "and `event` make no Surv object: ", conditionMessage(error), ".")
  })
}

# A fit that cannot say what its outcome is takes that of the others.
outcome_of_fits <- function(models) {
  if (length(models) == 0) {
    input_error("y", "is missing. Give the outcomes as a Surv object, or as `time` and `event`.")
  }
  found <- lapply(models, function(model) {
    tryCatch(on_behalf_of(model$source, model_outcome(model)), survconcord_input_error = identity)
  })
  known <- Filter(survival::is.Surv, found)
  if (length(known) == 0) stop(found[[1]])
  is_alike <- function(y) identical(as.double(unclass(y)), as.double(unclass(known[[1]])))
  if (!all(vapply(known, is_alike, TRUE))) {
    input_error("y", "must be given, since the models were fitted to different outcomes.")
  }
  known[[1]]
}
