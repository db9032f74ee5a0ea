#' Evaluations and their methods
#'
#' [evaluate()] and [cross_validate()] return a list of class `survconcord_evaluation`, with
#'
#' * `table`: a row for each model and measure;
#' * `differences`: a row for each two models on each measure. P-values are not adjusted for
#'   multiplicity;
#' * `results$model$index`: each [survconcord_result];
#' * with `at`, `calibration$model`, and `by_time`: the AUC and the Brier score up to the horizon;
#' * `methods`: the text for a paper, which `summary()` prints.
#'
#' What [bootstrap()] returns has the same methods, at its own confidence level only.
#'
#' @inheritParams survconcord_result
#' @param x,object An evaluation.
#' @param differences Whether to give the paired differences instead of the estimates.
#' @param parm The rows to give, by number or by name, as in `"cox:td_uno"`.
#' @param small_sample Whether to allow for few events or clusters; by default, as evaluated.
#' @return `coef()` gives a named vector, `confint()` a matrix, and `as.data.frame()` and `tidy()` a
#'   data frame, each with an element or a row for each row of the table.
#' @name survconcord_evaluation
#' @seealso [plot.survconcord_result()], [to_html()]
#' @examplesIf has_core()
#' report <- evaluate(Surv(gbsg$rfstime, gbsg$status), gbsg[c("nodes", "size")], tmax = 1825)
#' confint(report, level = 0.9)
#' tidy(report, differences = TRUE, small_sample = TRUE)
NULL

#' @export
print.survconcord_evaluation <- function(x, ...) {
  warn_unused(...)
  writeLines(c(up_to_date(x)$text, x$remarks))
  invisible(x)
}

#' @rdname survconcord_evaluation
#' @export
coef.survconcord_evaluation <- function(object, ..., differences = FALSE) {
  warn_unused(...)
  table <- as.data.frame(object, differences = differences)
  stats::setNames(table[[if (differences) "difference" else "estimate"]], row_names(table))
}

#' @rdname survconcord_evaluation
#' @export
confint.survconcord_evaluation <- function(object, parm, level = object$confidence_level, ...,
                                           differences = FALSE,
                                           small_sample = isTRUE(object$small_sample)) {
  warn_unused(...)
  if (!is_bootstrap(object)) check_has_error(object$results[[1]][[1]])
  table <- evaluation_table(object, differences, level, small_sample)
  limits <- limits_matrix(table[c("ci_low", "ci_high")], row_names(table), level)
  if (missing(parm)) limits else chosen_rows(limits, parm)
}

# nolint start: object_name_linter, object_length_linter. The generics fix these names.

#' @rdname survconcord_evaluation
#' @export
as.data.frame.survconcord_evaluation <- function(x, row.names = NULL, optional = FALSE, ...,
                                                 differences = FALSE, stringsAsFactors = FALSE) {
  warn_unused(...)
  table <- if (check_flag(differences, "differences")) x$differences else x$table
  if (stringsAsFactors) table[] <- lapply(table, function(v) if (is.character(v)) factor(v) else v)
  as.data.frame(table, row.names = row.names)
}

# nolint end

#' @rdname survconcord_evaluation
#' @export
tidy.survconcord_evaluation <- function(x, differences = FALSE, ...,
                                        conf.level = x$confidence_level, conf.int = TRUE,
                                        small_sample = isTRUE(x$small_sample)) {
  warn_unused(...)
  broom_names(evaluation_table(x, differences, conf.level, small_sample), conf.int)
}

is_bootstrap <- function(x) {
  inherits(x, "survconcord_bootstrap")
}

row_names <- function(table) {
  name <- function(side) do.call(paste, c(table[paste0(c("model", "index"), side)], sep = ":"))
  if ("difference" %in% names(table)) sprintf("%s - %s", name("_a"), name("_b")) else name("")
}

evaluation_table <- function(x, differences, level, small_sample) {
  if (!holds_intervals(x, level, small_sample)) {
    if (is_bootstrap(x)) {
      if (small_sample) input_error("small_sample", "does not apply to a bootstrap's percentiles.")
      input_error("level", "is set when resampling: give bootstrap() a `confidence_level`.")
    }
    x[c("table", "differences")] <- at_level("tables_of", x, level, small_sample)
  }
  as.data.frame(x, differences = differences)
}
