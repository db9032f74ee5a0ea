#' Cross-validate several models on one data set
#'
#' Fits every model in the same folds, and scores it as [evaluate()] does on the rows held out.
#' Pairs form only within a fold, since two folds' predictions come from different fits, and the
#' counts are pooled. G is estimated once, from all the data. Without `n_halves`, the intervals and
#' tests concern the mean performance of the models fitted in the folds, and leave out how that
#' would vary with another training set.
#'
#' @inheritParams evaluate
#' @param y The outcomes: `Surv(time, status) ~ 1`, read from `data`; or a `Surv` or `Hist` object.
#' @param models A named list of functions. `function(train)` gets the training rows of `data`, and
#'   returns a fitted model. `function(train, test)` returns predictions for the rows of `test`, in
#'   any form that [evaluate()] takes. They run one after another, in this session. A function
#'   gets a warning if it fits without using `train`, or predicts without using `test`.
#' @param data The data frame. `weights`, `strata`, `cluster` and `id` may name its columns; they
#'   act on the folds and the scoring, and not on the fitting.
#' @param na.action [na.omit()] drops, and reports, each row with a missing value in any column.
#' @param cv A number of folds, which are balanced on events and keep each `cluster` or `id` whole;
#'   a fold's label for each row; or a list of `list(train, test)` row numbers.
#' @param n_repeats How many times to draw a number of folds. All the repeats are pooled.
#' @param n_halves How many times to split the subjects, or clusters, into random halves and
#'   cross-validate within each, for intervals and tests that allow for refitting. Ten is usual, and
#'   takes 20 more cross-validations of half the size. It changes no estimate.
#' @param rng A seed for the folds. By default one is drawn from R's generator, so [set.seed()]
#'   fixes both the folds and the models' own draws.
#' @param times The grid at which fitted models are asked, and that of matrices which bring none.
#' @param n_resamples As in [calibration()].
#' @inheritParams td_uno
#' @return A [survconcord_evaluation] that also has the data frame `by_fold`, and the `splits`,
#'   which can be passed as `cv`. The folds share training data, so their spread is no standard
#'   error.
#' @export
#' @examplesIf has_core()
#' models <- list(
#'   cox = function(train) coxph(Surv(rfstime, status) ~ nodes + pgr + grade, train),
#'   nodes = function(train, test) test$nodes
#' )
#' cross_validate(Surv(rfstime, status) ~ 1, models, gbsg, tmax = 1825, rng = 1)
cross_validate <- function(y, models, data, ..., na.action = na.fail, cv = 5, n_repeats = 1,
                           rng = NULL, progress = NULL, times = NULL, at = NULL, cause = NULL,
                           convention = NULL, tmax = NULL, censoring = NULL, eps = NULL,
                           interpolation = "previous", rank_by = "survival", weights = NULL,
                           strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE,
                           confidence_level = 0.95, small_sample = FALSE, n_resamples = NULL,
                           n_halves = NULL, calibration = "cox") {
  call <- this_call()
  unless_masking("cross_validate", call, {
    given <- complete_subjects(subjects_to_fold(call), na.action)
    kept <- setdiff(seq_len(nrow(data)), given$dropped)
    given$options$cv <- as_splits(cv, kept, nrow(data))
    given$options["times"] <- NULL # each fold's predictions bring their grid
    given$read <- times_read(given) # of all the folds, which are pooled on one grid
    state <- new.env()
    learners <- lapply(models, py_learner, given, times, state, call$caller)
    rows <- py_array(seq_along(kept), "data")
    result <- ask_core("cross_validate", given, list(py_dict(learners), rows))
    if (!is.null(times) && is.null(state$used_times)) {
      input_error("times", "has no effect: every model gives risk scores or brings its own grid.")
    }
    result$splits <- lapply(result$splits, function(rows) {
      list(train = kept[rows[[1]] + 1], test = kept[rows[[2]] + 1])
    })
    result
  })
}

subjects_to_fold <- function(call) {
  data <- call$frame$data
  if (!is.data.frame(data)) input_error("data", "must be a data frame; got ", describe(data), ".")
  check_model_list(call$frame$models)
  if (!all(vapply(call$frame$models, is.function, TRUE))) {
    input_error(
      "models", "must hold functions of the training rows, such as function(train) coxph(formula, ",
      "train). For models that are fitted already, use evaluate()."
    )
  }
  given <- given_options(call, data = data)
  given$y <- only_outcome(call$frame$y, data)
  given$data <- data
  given <- with_outcome(given)
  check_row_count(data, "data", nrow(given$y))
  check_labels(rownames(given$y), rownames(data), "data")
  given
}

only_outcome <- function(y, data) {
  if (!inherits(y, "formula")) {
    return(y)
  }
  if (!identical(y[[length(y)]], 1)) {
    input_error("y", "must have only 1 on its right: the models choose their own predictors.")
  }
  formula_frame(y, data)[[1]]
}

# A number of folds, or pairs of positions among the rows `kept` out of `n`.
as_splits <- function(cv, kept, n) {
  if (is.atomic(cv) && length(cv) == 1) {
    return(cv)
  }
  if (is.atomic(cv) && length(cv) == n) {
    check_complete(cv[kept], "cv")
    cv <- lapply(split(kept, cv[kept], drop = TRUE), function(test) list(setdiff(kept, test), test))
  }
  if (!is.list(cv) || length(cv) == 0 || !all(vapply(cv, is_split, TRUE, kept, n))) {
    input_error(
      "cv", "must be a number of folds, one of two or more labels for each row, or a list of ",
      "list(train, test), each of them row numbers from 1 to ", n, "."
    )
  }
  lapply(cv, function(pair) {
    if (setequal(names(pair), c("train", "test"))) pair <- pair[c("train", "test")]
    lapply(pair, among_kept, kept)
  })
}

is_split <- function(x, kept, n) {
  is_pair(x) && all(vapply(x, are_rows, TRUE, kept, n))
}

are_rows <- function(rows, kept, n) {
  is.numeric(rows) && all(rows %in% seq_len(n)) && any(rows %in% kept)
}

among_kept <- function(rows, kept) {
  match(rows[rows %in% kept], kept)
}

py_splits <- function(cv, argument) {
  if (!is.list(cv)) {
    return(py_scalar(cv, argument))
  }
  py_tuple(lapply(cv, function(pair) py_tuple(lapply(pair, py_positions, argument))))
}

# Errors and warnings go to the core as data, so that it names the model and the fold.
py_learner <- function(learner, given, times, state, caller) {
  force(learner)
  callback <- function(train, test) {
    warnings <- list()
    hold <- function(warning) {
      kind <- if (inherits(warning, "survconcord_warning")) class(warning)[1] else "model_warning"
      held <- list(kind = sub("^survconcord_", "", kind), message = conditionMessage(warning))
      warnings <<- c(warnings, list(held))
      tryInvokeRestart("muffleWarning")
    }
    rows <- list(train = from_python(train), test = from_python(test))
    state$reply <- tryCatch(
      withCallingHandlers(
        list(value = predict_fold(learner, rows, given, times, state, caller)),
        warning = hold
      ),
      error = function(error) list(error = conditionMessage(error))
    )
    c(state$reply, list(warnings = warnings)) # `state` keeps the numbers alive
  }
  list(kind = "learner", callback = callback)
}

predict_fold <- function(learner, rows, given, times, state, caller) {
  train <- take_rows(given$data, rows$train)
  test <- take_rows(given$data, rows$test)
  entry <- run_learner(learner, list(train = train, test = test))
  x <- open_model(with_training_rows(entry[[1]], learner, train), "model", test, caller)
  check_meaning(x, given, "model")
  if (is_model(x)) {
    check_predictors_complete(x, given$data, "data") # the fold's own rows have other positions
    check_model(x)
    if (!isTRUE(given$resampled)) check_subjects_are_whole(x, train, test)
  }
  if (is.null(entry[[2]]) && !is.null(times) && needs_grid(x)) {
    entry[[2]] <- state$used_times <- times
  }
  if (is.function(x)) {
    if (is.null(entry[[2]])) entry[[2]] <- given$read
    x <- x(entry[[2]])
  }
  given$y <- given$y[rows$test]
  given$predictions <- list(model = x)
  given$times <- list(model = entry[[2]])
  py_entry(py_prediction(given, "model"))
}

# R evaluates an argument only when it is used, which shows a function that has taken its rows from
# elsewhere.
run_learner <- function(learner, rows) {
  used <- character()
  use <- function(name) {
    used <<- c(used, name)
    rows[[name]]
  }
  delayedAssign("train", use("train"))
  delayedAssign("test", use("test"))
  needed <- vapply(as.list(formals(learner)), deparse1, "") == ""
  takes_test <- sum(needed[names(needed) != "..."]) > 1 || "test" %in% names(needed)
  entry <- with_times(if (takes_test) learner(train, test) else learner(train))
  fitted <- is_fitted_model(entry[[1]])
  if (!takes_test && !fitted) {
    stop("function(train) must return a fitted model; for predictions, use function(train, test).")
  }
  if (!takes_test && !"train" %in% used) {
    raise_warning("model_warning", paste(
      "The function never uses its training rows. A model fitted on all of `data` has seen the",
      "test rows, which flatters it. Return one from other data with function(train, test)."
    ))
  }
  if (!any(fitted, is.function(entry[[1]]), "test" %in% used)) {
    raise_warning("model_warning", paste(
      "The function never uses its test rows, so its predictions may be for other subjects.",
      "Give them to predict() as `newdata`."
    ))
  }
  if (!takes_test && "train" %in% used) check_rows_fitted(entry[[1]], rows)
  entry
}

check_rows_fitted <- function(fit, rows) {
  if (inherits(fit, "coxph") && fit$n == nrow(rows$train) + nrow(rows$test)) {
    raise_warning("model_warning", "The model was fitted on all of `data`, the test rows too.")
  }
}

# A formula that was written outside the function would look for its `train` out there too. What is
# supplied here must still reproduce the fit.
with_training_rows <- function(fit, learner, train) {
  name <- names(formals(learner))[1]
  if (inherits(fit, c("coxph", "survreg")) && identical(fit$call$data, as.name(name))) {
    home <- environment(fit$terms)
    if (!is_local_to(learner, name, home)) {
      environment(fit$terms) <- list2env(stats::setNames(list(train), name), parent = home)
    }
  }
  fit
}

# Whether `name`, as seen from `scope`, is the variable of a call of `f`. survival 3.8 puts an
# environment of its own in front of a formula's.
is_local_to <- function(f, name, scope) {
  while (!identical(scope, emptyenv()) && !exists(name, scope, inherits = FALSE)) {
    scope <- parent.env(scope)
  }
  !identical(scope, emptyenv()) && identical(parent.env(scope), environment(f))
}

needs_grid <- function(x) {
  if (is_model(x)) {
    return(!is.null(c(x$survival, x$incidence)))
  }
  !holds_curves(x) && !is_probability(x) && (is.function(x) || NCOL(x) > 1)
}

check_subjects_are_whole <- function(model, train, test) {
  for (name in names(model$subjects)) {
    labels <- function(data) or_null(eval(model$subjects[[name]], data, environment(model$formula)))
    if (any(labels(test) %in% labels(train))) {
      stop(
        "its `", name, "` has rows on both sides of the split, which flatters it. Give ",
        "the call that makes the folds that `", name, "` too."
      )
    }
  }
}
