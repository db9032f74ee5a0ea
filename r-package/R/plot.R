#' Plots, in base graphics or ggplot2
#'
#' `plot()` and ggplot2's `autoplot()` draw the same picture of each of these.
#'
#' * A C-index is a weighted mean of the AUC at each event time. Its plot shows that AUC over runs
#'   of event times, with point areas in proportion to their weight, and the index behind them.
#' * An AUC or a Brier score is drawn at each of its horizons.
#' * A [calibration()] shows observed against predicted risk, in groups and smoothed.
#' * A comparison, an evaluation or a bootstrap is a forest plot.
#' * Each of the [diagnostics] draws its table.
#'
#' @param x,object What a measure, [compare()], [evaluate()] or the like returned.
#' @param bins The largest number of runs, of about equal numbers of events, to pool the times in.
#' @param differences Whether to draw the paired differences instead of the estimates.
#' @param index The measure to draw, with those on its scale. By default, the C-indices.
#' @param by_time Whether to draw each model's `"auc"` or `"brier"` against the horizon. The
#'   evaluation needs `at`.
#' @param ... For `plot()`, passed to [graphics::plot.default()], such as `main`, `xlab` or `xlim`.
#' @return `plot()` gives the data frame that was drawn, invisibly, and `autoplot()` a ggplot.
#' @export
#' @examplesIf has_core()
#' result <- uno(Surv(veteran$time, veteran$status), -veteran$karno)
#' plot(result, xlab = "Days")
#' if (requireNamespace("ggplot2")) ggplot2::autoplot(result)
plot.survconcord_result <- function(x, bins = 10, ...) {
  draw_base(result_chart(x, bins), ...)
}

#' @rdname plot.survconcord_result
#' @export
plot.survconcord_comparison <- function(x, ...) {
  draw_base(chart_of(x), ...)
}

#' @rdname plot.survconcord_result
#' @export
plot.survconcord_evaluation <- function(x, differences = FALSE, ..., index = NULL,
                                        by_time = FALSE) {
  draw_base(evaluation_chart(x, differences, index, by_time), ...)
}

# nolint start: object_name_linter, object_length_linter. The generic fixes these names.

#' @rdname plot.survconcord_result
#' @exportS3Method ggplot2::autoplot
autoplot.survconcord_result <- function(object, bins = 10, ...) {
  draw_ggplot(result_chart(object, bins), ...)
}

#' @exportS3Method ggplot2::autoplot
autoplot.survconcord_comparison <- function(object, ...) {
  draw_ggplot(chart_of(object), ...)
}

#' @rdname plot.survconcord_result
#' @exportS3Method ggplot2::autoplot
autoplot.survconcord_evaluation <- function(object, differences = FALSE, ..., index = NULL,
                                            by_time = FALSE) {
  draw_ggplot(evaluation_chart(object, differences, index, by_time), ...)
}

# nolint end
