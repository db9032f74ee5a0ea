#' Validate models, and get the tables and figures of a paper
#'
#' Gives the cohort, discrimination, calibration and overall accuracy at each horizon, with the
#' differences between models. What a model cannot have is left out, with the reason. The C-indices
#' end at the horizon, ties follow the survival package, and standard errors allow for the
#' censoring weights.
#'
#' @inheritParams evaluate
#' @inheritParams td_uno
#' @param models One model, or a named list of them. A model is a fit of any kind that [td_uno()] or
#'   [td_uno_competing()] takes; a [probability()]; curves, as in [evaluate()]; or a score that is
#'   higher for an earlier event. A string names a column of scores. A fit is asked for just the
#'   times that are needed, in blocks of rows. With imputed data it may be an unnamed list with a
#'   fit, a probability or a score for each data set, or what mice's `with()` returns. With `cv` or
#'   `optimism`, a model is a function of the training rows, as in [cross_validate()].
#' @param data The data frame of the subjects. A list of data frames, or mice's `mids`, holds
#'   imputations, whose results are pooled by Rubin's rules.
#' @param y The outcomes: a `Surv` or `Hist` object, or `Surv(time, status) ~ 1`. By default they
#'   are read from `data` with the fits' own formula.
#' @param at The horizon, or several. By default, those that each [probability()] states.
#' @param time,event,entry The outcomes as the parts of a `Surv` object, in place of `y`. These, and
#'   all other values for each subject, may be columns of `data`, with or without quotes.
#' @param times The grid of curves that bring none, which are read linearly between its times.
#'   With `cv` or `optimism`, also the grid at which the refitted models are asked.
#' @param calibration The `method` of [calibration()]. `"cox"` is that of McLernon et al. (2023).
#' @param thresholds Risks at which to tabulate the net benefit, sensitivity, specificity and
#'   predictive values, as `at_thresholds`.
#' @param risk_groups The `groups` of [risk_groups()], by default four.
#' @param na.action By default a missing value is an error. [na.omit()] drops those subjects, and
#'   counts them in the cohort. With `cv` or `optimism`, it looks at every column of `data`.
#' @param by Subgroups. Every measure is also given within each, with the differences between them.
#' @param centres The same, but pooled by random effects, with prediction intervals. A centre has
#'   no curves of its own, for calibration or net benefit; `by` gives those.
#' @param cv Folds, as in [cross_validate()]; or the name of a column, to leave out each of its
#'   values in turn. With `centres`, that is internal-external validation.
#' @param n_halves How many halvings give errors that allow for refitting, unless `cv` names a
#'   column. Each repeats the cross-validation twice; `NULL` skips them.
#' @param optimism Correct the apparent performance by the bootstrap: the number of resamples, such
#'   as 200, or a list of each one's row numbers.
#' @param rng A seed for the folds or resamples. By default [set.seed()] governs them.
#' @return A list of class `survconcord_validation`, which survives [saveRDS()]. Its data frames
#'   have a column `group`, which is `"all"` for everyone:
#'
#' * `table`: each `model`'s `estimate` of each `measure` by each horizon, with its interval;
#' * `cohort`: the subjects, the events, those censored, still at risk or `dropped`, and more;
#' * `differences` between models; with `by`, `group_differences`; with `centres`, `pooled`;
#' * `predictions`: the `risk` of each `subject`, who is a row number of `data`;
#' * `left_out`: what could not be computed, with the `reason`;
#' * `by_time`, `calibration_curves`, `decision_curves` and more: the numbers behind the figures.
#'
#' `notes` holds every warning, and `methods` a paragraph for a paper.
#' @seealso [survconcord_validation] for the report, the figures and the files.
#' @export
#' @examplesIf has_core()
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr + grade, gbsg[c(TRUE, FALSE), ])
#' validation(list(cox = fit, nodes = "nodes"), gbsg[c(FALSE, TRUE), ], at = 1825)
#'
#' # With one data set, the model is a function that fits it.
#' cox <- function(train) coxph(Surv(rfstime, status) ~ nodes + pgr + grade, train)
#' validation(cox, gbsg, Surv(rfstime, status) ~ 1, at = 1825, cv = 5, n_halves = NULL, rng = 1)
validation <- function(models, data = NULL, y = NULL, ..., at = NULL, time = NULL, event = NULL,
                       cause = NULL, entry = NULL, id = NULL, tmin = NULL, weights = NULL,
                       strata = NULL, cluster = NULL, censoring = NULL, times = NULL,
                       calibration = "binomial", thresholds = NULL, risk_groups = NULL,
                       na.action = na.fail, by = NULL, centres = NULL, cv = NULL, n_halves = 10,
                       optimism = NULL, rng = NULL, progress = NULL, confidence_level = 0.95,
                       small_sample = TRUE) {
  if ("newdata" %in% ...names()) {
    input_error("newdata", "is called `data` in validation(), and comes second.")
  }
  call <- this_call()
  held <- new.env()
  on.exit(for (one in held$warnings) warning(one))
  each <- holding_warnings(held, subjects_to_validate(call))
  first <- each[[1]]
  arguments <- holding_warnings(held, validation_arguments(each, held, call$caller))
  result <- do.call(call_core, c("validation", arguments))
  result <- with_own_notes(result, first, names(held$warnings))
  result$na.action <- first$dropped
  result
}

# The checks of a model run for each imputation and each block of rows, so each warning is kept
# once. They are written for the single measures, whose arguments have other names.
holding_warnings <- function(held, code) {
  reworded <- function(condition) {
    text <- gsub("`newdata", "`data", conditionMessage(condition), fixed = TRUE)
    condition$message <- sub(outcomes_first, "Give the outcomes as `y`.", text, fixed = TRUE)
    if (identical(condition$argument, "newdata")) condition$argument <- "data"
    condition
  }
  withCallingHandlers(
    tryCatch(code, survconcord_error = function(error) stop(reworded(error))),
    warning = function(warning) {
      if (startsWith(conditionMessage(warning), "Invalid status value")) { # Surv() then gives NA
        input_error("y", "has more than two codes. With competing risks, make the event a factor.")
      }
      if (inherits(warning, "survconcord_warning")) warning <- reworded(warning)
      held$warnings[[conditionMessage(warning)]] <- warning
      tryInvokeRestart("muffleWarning")
    }
  )
}

# `each` has the record of R/arguments.R for each data set.
validation_arguments <- function(each, held, caller) {
  first <- each[[1]]
  converted <- lapply(each, py_data_set, held, caller)
  models <- lapply(seq_along(first$labels), function(k) {
    py_call("per_imputation", py_tuple(lapply(converted, function(one) one$models[[k]])))
  })
  options <- first$options[setdiff(names(first$options), per_row)]
  options["cv"] <- list(if (!is.null(options$cv)) as_splits(options$cv, first$kept, first$n))
  options["optimism"] <- list(as_resamples(options$optimism, first$kept, first$n))
  models <- py_dict(stats::setNames(models, first$labels))
  data <- py_tuple(lapply(converted, `[[`, "frame"))
  c(list(models, data), converted[[1]]$columns, py_options(options))
}

# The `models`, and a `frame` that has the values for each subject under the names `columns`. R
# keeps the predictors.
py_data_set <- function(given, held, caller) {
  predicted <- lapply(names(given$predictions), py_model, given, held)
  given$options <- with_own_strata(given$options, predicted)
  models <- stats::setNames(lapply(predicted, py_entry), names(given$predictions))
  if (length(given$learners) > 0) {
    given$read <- times_validated(given)
    given$resampled <- !is.null(given$options$optimism)
    for (name in names(given$learners)) {
      times <- given$options[["times"]]
      models[[name]] <- py_learner(given$learners[[name]], given, times, new.env(), caller)
    }
  }
  values <- py_outcome(given$y, competing = !is.null(given$cause), delayed = TRUE)
  names(values)[1:2] <- c("time", "event")
  for (name in names(Filter(Negate(is.null), given$options[per_row]))) {
    check_row_count(given$options[[name]], name, nrow(given$y))
    values[name] <- py_options(given$options[name])
  }
  if (is_name(cv <- given$options$cv)) values$cv <- py_labels(column(given$data, cv, "cv"), "cv")
  # The report calls the groups by their column's name. No user's name starts with a space.
  columns <- stats::setNames(paste0(" ", names(values)), names(values))
  titled <- intersect(names(given$titles), names(values))
  columns[titled] <- given$titles[titled]
  values <- py_dict(stats::setNames(values, columns)[!duplicated(columns)])
  list(
    models = models[paste0("models$", given$labels)],
    frame = py_call("frame_of", values, py_array(given$kept, "data")),
    columns = as.list(columns[names(columns) != "cv"])
  )
}

times_validated <- function(given) {
  outcome <- py_outcome(given$y, delayed = TRUE, any_event = TRUE)
  options <- py_options(given$options[c("at", "tmin", "id")])
  do.call(call_core, c("times_validated", outcome, options))
}

# A number of resamples, or each one's positions among the rows `kept` out of `n`.
as_resamples <- function(optimism, kept, n) {
  if (!is.list(optimism) && length(optimism) <= 1) {
    return(optimism)
  }
  if (!is.list(optimism) || !all(vapply(optimism, are_rows, TRUE, kept, n))) {
    input_error(
      "optimism", "must be a number of resamples, or a list of each one's row numbers, from 1 to ",
      n, "."
    )
  }
  lapply(optimism, among_kept, kept)
}

# What R knows of a validation and the core does not.
with_own_notes <- function(result, given, warnings) {
  cause <- cause_remark(given)
  if (length(c(warnings, cause, given$dropped, given$learners)) == 0) {
    return(result)
  }
  groups <- given$dropped_groups[!is.na(given$dropped_groups)]
  call_core(
    "with_notes", py_original(result), py_tuple(as.list(enc2utf8(as.character(warnings)))),
    py_tuple(as.list(cause)), if (!is.null(cause)) enc2utf8(as.character(given$cause)),
    length(given$dropped), if (length(groups) > 0) py_labels(groups, "by")
  )
}
