#' Calibration at a horizon
#'
#' Whether those who are given a risk of 30% by `at` have the event 30% of the time. The observed
#' risk is by Kaplan-Meier, or Aalen-Johansen among competing risks. With `censoring` or `strata` it
#' is the share of cases under the weights of [brier()].
#'
#' @inheritParams auc
#' @param at The horizon, within follow-up. By default, that of a [probability()].
#' @param method `"cox"` is the published regression: Cox's model, or pseudo-values among competing
#'   risks. It assumes proportional hazards, and warns where they clearly fail. `"binomial"`
#'   regresses the status at the horizon, weighted for censoring, and assumes nothing about earlier
#'   times.
#' @param n_groups Into how many quantile groups to divide the predictions.
#' @param n_resamples How many bootstrap resamples give the intervals of the ICI, E50, E90 and the
#'   curve, such as 500. By default there are none.
#' @param rng A seed for those. By default one is drawn from R's generator, so [set.seed()] works.
#' @return A list of class `survconcord_calibration`, with
#'
#' * `observed`, `expected` and their ratio `observed_expected`, which should be 1;
#' * `intercept`, of the binomial method alone, which should be 0, and is more if risks are too low;
#' * `slope`, which should be 1, and is less if the predictions are too extreme;
#' * `ici`, `e50` and `e90`: the mean, the median and the 90th percentile of the distance between
#'   the predicted risk and the smoothed curve;
#' * `ici_noise`: the mean and the 95th percentile of the ICI that a perfect model would get;
#' * `n_subjects`, `n_events` by `at`, and `n_followed`, who are still followed then;
#' * `estimates`: the table's numbers by name, each a [survconcord_result], so that
#'   `compare(a$estimates$slope, b$estimates$slope)` tests two models' difference. The ICI, E50 and
#'   E90 cannot be compared;
#' * the data frames `table` (those numbers, with intervals), `groups` and `curve`; and `methods`.
#'
#' It has the methods of a [survconcord_result] but `vcov()`, with a row for each number.
#' @export
#' @examplesIf has_core()
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr + grade, gbsg[c(TRUE, FALSE), ])
#' result <- calibration(fit, newdata = gbsg[c(FALSE, TRUE), ], at = 1825)
#' result
#' plot(result)
calibration <- function(y, predictions = NULL, times = NULL, ..., at = NULL, method = "cox",
                        cause = NULL, data = NULL, newdata = NULL, na.action = na.fail,
                        censoring = NULL, interpolation = "previous", weights = NULL, strata = NULL,
                        cluster = NULL, id = NULL, tmin = NULL, n_groups = 10, n_resamples = NULL,
                        rng = NULL, progress = NULL) {
  score_one("calibration", this_call(), index = "brier")
}

#' @export
coef.survconcord_calibration <- function(object, ...) {
  warn_unused(...)
  stats::setNames(object$table$estimate, object$table$index)
}

#' @export
confint.survconcord_calibration <- function(object, parm, level = 0.95, ...,
                                            small_sample = is_small_sample(object)) {
  warn_unused(...)
  table <- calibration_table(object, level, small_sample)
  limits <- limits_matrix(table[c("ci_low", "ci_high")], table$index, level)
  if (missing(parm)) limits else chosen_rows(limits, parm)
}

# nolint start: object_name_linter, object_length_linter. The generics fix these names.

#' @export
as.data.frame.survconcord_calibration <- function(x, row.names = NULL, optional = FALSE, ...,
                                                  stringsAsFactors = FALSE) {
  warn_unused(...)
  data.frame(as.list(x$table), row.names = row.names, stringsAsFactors = stringsAsFactors)
}

# nolint end

#' @export
tidy.survconcord_calibration <- function(x, conf.level = 0.95, ..., conf.int = TRUE,
                                         small_sample = is_small_sample(x)) {
  warn_unused(...)
  table <- calibration_table(x, conf.level, small_sample)
  names(table)[1] <- "term"
  broom_names(table, conf.int)
}

calibration_table <- function(x, level, small_sample) {
  if (holds_intervals(x, level, small_sample)) {
    return(x$table)
  }
  at_level("calibration_table", x, level, small_sample)
}
