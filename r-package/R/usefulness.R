#' Decision curves, thresholds, risk groups and D-calibration
#'
#' A subject is *positive* if its prediction reaches a threshold.
#'
#' * `decision_curve()`: the net benefit of treating the positives, beside treating all and none.
#'   The predictions must be risks.
#' * `roc_at()`: the ROC curve at the horizon, whose area is [auc()]; or, at some `thresholds`, the
#'   sensitivity, specificity and predictive values with their intervals. A score will do.
#' * `risk_groups()`: the observed and the mean predicted risk over time, in groups of predicted
#'   risk. A score only forms the groups.
#' * `d_calibration()`: whether whole survival curves are calibrated. If they are, each subject's
#'   predicted survival at its own event time is uniform. It assumes continuous time.
#'
#' @inheritParams auc
#' @inheritParams evaluate
#' @param at The horizon, within follow-up. By default, that of a [probability()]. For
#'   `d_calibration()`, follow-up is censored here, or where the curves end.
#' @param thresholds Risks, by default from 0.01 to 0.99, or a tenth of those for a rare event. For
#'   `roc_at()` of a score, values of it.
#' @param strata A label for each subject. G is estimated within each.
#' @param groups The number of quantile groups; or rising cuts, such as `c(0.1, 0.3)`. Put a single
#'   cut in a list.
#' @param n_bins The number of equal bins of predicted survival.
#' @return A list of class `survconcord_table`, with the data frame `table`, which `as.data.frame()`
#'   and `tidy()` give, the `notes`, and the `methods` that `summary()` prints. That of
#'   `d_calibration()` has Pearson's `statistic` and its `pvalue`. `plot()` shows the core's figure
#'   as an image; draw the `table` yourself for another style.
#' @seealso [validation()] gives them with all the other measures.
#' @export
#' @examplesIf has_core()
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr + grade, gbsg[c(TRUE, FALSE), ])
#' test <- gbsg[c(FALSE, TRUE), ]
#' plot(decision_curve(fit, newdata = test, at = 1825))
#' roc_at(Surv(rfstime, status) ~ nodes, test, at = 1825, thresholds = c(2, 4))
#' risk_groups(fit, newdata = test, at = 1825, groups = 3)
#' d_calibration(fit, newdata = test, at = 1825)
decision_curve <- function(y, predictions = NULL, times = NULL, ..., at = NULL, thresholds = NULL,
                           cause = NULL, data = NULL, newdata = NULL, na.action = na.fail,
                           censoring = NULL, interpolation = "previous", weights = NULL,
                           strata = NULL, cluster = NULL, id = NULL, tmin = NULL,
                           confidence_level = 0.95, small_sample = FALSE, progress = NULL) {
  score_one("decision_curve", this_call(), index = "brier")
}

#' @rdname decision_curve
#' @export
roc_at <- function(y, predictions = NULL, times = NULL, ..., at = NULL, thresholds = NULL,
                   cause = NULL, data = NULL, newdata = NULL, na.action = na.fail, censoring = NULL,
                   interpolation = "previous", weights = NULL, strata = NULL, cluster = NULL,
                   id = NULL, tmin = NULL, confidence_level = 0.95, small_sample = FALSE,
                   progress = NULL) {
  score_one("roc_at", this_call(), index = "auc")
}

#' @rdname decision_curve
#' @export
risk_groups <- function(y, predictions = NULL, times = NULL, ..., at = NULL, groups = 4,
                        cause = NULL, data = NULL, newdata = NULL, na.action = na.fail,
                        censoring = NULL, interpolation = "previous", weights = NULL, strata = NULL,
                        cluster = NULL, id = NULL, tmin = NULL, confidence_level = 0.95,
                        small_sample = FALSE, progress = NULL) {
  score_one("risk_groups", this_call())
}

#' @rdname decision_curve
#' @export
d_calibration <- function(y, predictions = NULL, times = NULL, ..., at = NULL, n_bins = 10,
                          data = NULL, newdata = NULL, na.action = na.fail,
                          interpolation = "linear", weights = NULL, cluster = NULL, tmin = NULL,
                          confidence_level = 0.95, small_sample = FALSE, progress = NULL) {
  score_one("d_calibration", this_call(), horizon = FALSE)
}

#' @export
tidy.survconcord_table <- function(x, ..., conf.int = TRUE) {
  warn_unused(...)
  broom_names(x$table, conf.int)
}

#' @export
plot.survconcord_table <- function(x, ...) {
  warn_unused(...)
  draw_figure(x)
  invisible(x$table)
}
