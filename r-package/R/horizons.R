#' The AUC and the Brier score at a horizon
#'
#' `auc()` is the cumulative/dynamic AUC: how often a subject who has had the event by `at` was
#' given a higher risk than one who has not. `brier()` is the mean squared error of the predicted
#' risk by `at`, so lower is better. `scaled_brier()` is 1 less its ratio to that of a model that
#' gives everyone the observed risk. `mean_auc()` and `integrated_brier()` average over several
#' horizons, and keep each one's value in `by_time`. All weigh subjects by the inverse of G, and
#' their standard errors allow for estimating it.
#'
#' @inheritParams td_uno
#' @inheritSection uno Formulas
#' @inheritSection uno Apparent performance
#' @param y The outcomes, as a [survival::Surv()] or `prodlim::Hist()` object; a formula; or a
#'   fitted model, of any kind that [td_uno()] or [td_uno_competing()] takes.
#' @param predictions A vector is a risk, higher for an earlier event; for the Brier score and
#'   calibration it must be the probability of the event by `at`, as a [probability()] states.
#'   Anything else is curves or a fitted model,
#'   as for `surv` in [td_uno()]: survival or, with `cause`, cumulative incidence.
#' @param at The horizon, within follow-up. For `mean_auc()` and `integrated_brier()`, several in
#'   rising order. It may be left out if the predictions are a [probability()].
#' @param cause With competing risks, the level of the event factor to score.
#' @param strata A label for each subject. G is estimated, and the AUC's pairs form, within each.
#' @param id With delayed entry, whose each row is. A subject may have only one.
#' @param tmin Score the subjects who reach this time. Survival curves are divided by their value
#'   there, and a vector is taken for the risk given that.
#' @return A [survconcord_result].
#' @seealso [calibration()]; [evaluate()] gives them all in one call.
#' @export
#' @examplesIf has_core()
#' train <- gbsg[c(TRUE, FALSE), ]
#' test <- gbsg[c(FALSE, TRUE), ]
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr + grade, train)
#' auc(Surv(rfstime, status) ~ nodes, data = test, at = 1825)
#' scaled_brier(fit, newdata = test, at = 1825)
#' plot(integrated_brier(fit, newdata = test, at = 365 * 1:5))
auc <- function(y, predictions = NULL, times = NULL, ..., at = NULL, cause = NULL, data = NULL,
                newdata = NULL, na.action = na.fail, censoring = NULL, eps = NULL,
                convention = "survival", interpolation = "previous", weights = NULL, strata = NULL,
                cluster = NULL, id = NULL, tmin = NULL, se = TRUE, progress = NULL) {
  score_one("auc", this_call())
}

#' @rdname auc
#' @export
brier <- function(y, predictions = NULL, times = NULL, ..., at = NULL, cause = NULL, data = NULL,
                  newdata = NULL, na.action = na.fail, censoring = NULL, eps = NULL,
                  convention = "survival", interpolation = "previous", weights = NULL,
                  strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE,
                  progress = NULL) {
  score_one("brier", this_call())
}

#' @rdname auc
#' @export
scaled_brier <- function(y, predictions = NULL, times = NULL, ..., at = NULL, cause = NULL,
                         data = NULL, newdata = NULL, na.action = na.fail, censoring = NULL,
                         eps = NULL, convention = "survival", interpolation = "previous",
                         weights = NULL, strata = NULL, cluster = NULL, id = NULL, tmin = NULL,
                         se = TRUE, progress = NULL) {
  score_one("scaled_brier", this_call())
}

#' @rdname auc
#' @export
mean_auc <- function(y, predictions = NULL, times = NULL, ..., at = NULL, cause = NULL, data = NULL,
                     newdata = NULL, na.action = na.fail, censoring = NULL, eps = NULL,
                     convention = "survival", interpolation = "previous", weights = NULL,
                     strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE,
                     progress = NULL) {
  score_one("mean_auc", this_call())
}

#' @rdname auc
#' @export
integrated_brier <- function(y, predictions = NULL, times = NULL, ..., at = NULL, cause = NULL,
                             data = NULL, newdata = NULL, na.action = na.fail, censoring = NULL,
                             eps = NULL, convention = "survival", interpolation = "previous",
                             weights = NULL, strata = NULL, cluster = NULL, id = NULL, tmin = NULL,
                             se = TRUE, progress = NULL) {
  score_one("integrated_brier", this_call())
}
