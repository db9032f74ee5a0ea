#' Score several models on the same subjects
#'
#' Curves get [td_uno()] and [antolini()]; risk scores get [uno()] and [harrell()]. All follow the
#' one `convention`, so that they can be compared, and every two models get a paired test. With
#' `at`, curves also get [auc()], [brier()], [scaled_brier()] and [calibration()] at that horizon,
#' and risk scores get only the AUC.
#'
#' @inheritParams td_uno
#' @param y The outcomes, as a [survival::Surv()] or `prodlim::Hist()` object.
#' @param models A named list. Each element is a vector of risk scores (higher for an earlier
#'   event), a [probability()], anything that [td_uno()] takes as `surv`, or `list(surv, times)`.
#'   A fitted model is scored by its curves or, if it has none, by its risk score.
#' @param times The grid of those matrices, data frames and functions that bring none of their own.
#' @param newdata With fitted models, the data frame of the subjects to score them on.
#' @param at The horizon. By default, any that the [probability()] models state.
#' @param cause With competing risks, the level of the event factor to score. Curves are then its
#'   cumulative incidence, and their index is [td_uno_competing()].
#' @param convention As in [td_uno()]. By default it is `"strict"` for the C-indices, and
#'   `"survival"` at the horizon.
#' @param calibration The `method` of [calibration()].
#' @param confidence_level That of the intervals.
#' @param small_sample Whether intervals and tests allow for few events or clusters, by Student's t.
#' @param n_resamples,rng As in [calibration()], for the intervals of the ICI and the curve alone.
#' @param index The names of the measures to compute for every model, such as `c("auc", "brier")`,
#'   in place of all the above. Each then has its own default convention.
#' @return A [survconcord_evaluation].
#' @seealso [to_html()] for a report; [bootstrap()] and [cross_validate()].
#' @export
#' @examplesIf has_core()
#' train <- gbsg[c(TRUE, FALSE), ]
#' test <- gbsg[c(FALSE, TRUE), ]
#' models <- list(cox = coxph(Surv(rfstime, status) ~ nodes + pgr, train), size = test$size)
#' report <- evaluate(Surv(test$rfstime, test$status), models, newdata = test, tmax = 1825)
#' report
#' plot(report)
evaluate <- function(y, models, times = NULL, ..., newdata = NULL, na.action = na.fail, at = NULL,
                     cause = NULL, convention = NULL, tmax = NULL, censoring = NULL, eps = NULL,
                     interpolation = "previous", rank_by = "survival", weights = NULL,
                     strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE,
                     confidence_level = 0.95, small_sample = FALSE, n_resamples = NULL,
                     rng = NULL, index = NULL, calibration = "cox") {
  score_several("evaluate", this_call())
}

#' Make the tables of `evaluate()` by resampling
#'
#' A cross-check of the standard errors that come from influence. Every model is scored on the same
#' resamples of the subjects, or of the clusters, and G is estimated again on each. The models are
#' not refitted.
#'
#' @inheritParams evaluate
#' @param ... Options of the measures, by name: `tmax`, `at`, `cause`, `weights`, `cluster`, ...
#' @param index The name of one measure to compute for every model, such as `"harrell"` or
#'   `"brier"`. By default, those of [evaluate()].
#' @param n_resamples How many resamples to draw.
#' @param rng A seed. By default one is drawn from R's generator, so [set.seed()] works too.
#' @inheritParams td_uno
#' @return A list of class `survconcord_bootstrap`, with the `table`, the `differences` and the
#'   methods of a [survconcord_evaluation]; intervals and p-values are by percentiles. `replicates`
#'   has a row for each resample, and a column `model:index` for each estimate.
#' @export
#' @examplesIf has_core()
#' y <- Surv(gbsg$rfstime, gbsg$status)
#' bootstrap(y, gbsg[c("nodes", "size")], index = "harrell", n_resamples = 200, rng = 1)
bootstrap <- function(y, models, times = NULL, ..., newdata = NULL, na.action = na.fail,
                      index = NULL, n_resamples = 1000, rng = NULL, confidence_level = 0.95,
                      progress = NULL) {
  score_several("bootstrap", this_call(), open = TRUE)
}

#' Write the report of an evaluation
#'
#' One web page with the tables, the plots, the diagnostics and a methods text. It needs no other
#' file and no network.
#'
#' @param x What [evaluate()] or [cross_validate()] returned.
#' @param path The file to write.
#' @return `path`, invisibly.
#' @export
#' @examplesIf has_core()
#' report <- evaluate(Surv(gbsg$rfstime, gbsg$status), gbsg["nodes"], tmax = 1825)
#' to_html(report, tempfile(fileext = ".html"))
to_html <- function(x, path) {
  if (!inherits(x, "survconcord_evaluation")) {
    input_error("x", "must come from evaluate() or cross_validate(); got ", describe(x), ".")
  }
  if (!is.character(path) || length(path) != 1 || !dir.exists(dirname(path)) || dir.exists(path)) {
    input_error("path", "must name one file in a folder that exists.")
  }
  file <- enc2utf8(normalizePath(path, mustWork = FALSE))
  do.call(call_core, c(list("write_report", py_original(x), file), x$remarks))
  invisible(path)
}
