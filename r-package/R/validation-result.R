#' The report, the figures and the files of a validation
#'
#' A [validation()] prints its main tables and its warnings. In an R Markdown or Quarto page it
#' shows the whole report, which [to_html()] writes as a file. `summary()` adds the methods, and
#' `as.data.frame()` and `tidy()` give the `table`.
#'
#' `save_validation()` writes the report's tables as Word and CSV files, and its figures as PDF and
#' SVG. It replaces the files of an earlier save, unless they have been edited. It does not write
#' the `predictions`, which are about individuals.
#'
#' @param x What [validation()] returned.
#' @param folder The folder to write in, which is made if need be.
#' @return `save_validation()` gives the paths of the files, and `plot()` gives `x`, invisibly.
#' @name survconcord_validation
#' @export
#' @examplesIf has_core()
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr + grade, gbsg[c(TRUE, FALSE), ])
#' v <- validation(fit, gbsg[c(FALSE, TRUE), ], at = 1825)
#' plot(v)
#' basename(save_validation(v, tempfile()))
save_validation <- function(x, folder) {
  if (!inherits(x, "survconcord_validation")) {
    input_error("x", "must come from validation(); got ", describe(x), ".")
  }
  if (!is_name(folder) || is.na(folder) || !nzchar(folder)) {
    input_error("folder", "must be the path of one folder; got ", describe(folder), ".")
  }
  invisible(call_core("save_validation", py_original(x), full_path(folder)))
}

#' @rdname survconcord_validation
#' @param kind The figure of the report to show, as an image: `"calibration"`, `"decision_curve"`,
#'   `"roc"`, `"risk_groups"` or `"d_calibration"`; `"auc"` or `"brier"`, over time; or with
#'   `centres`, a forest plot: `"centres"`, `"centres_ratio"` or `"centres_slope"`.
#' @param model,at,group Which one, by default that of the first model at the last horizon, for
#'   everyone.
#' @param ... Not used: anything given here gets a warning.
#' @export
plot.survconcord_validation <- function(x, kind = "calibration", ..., model = NULL, at = NULL,
                                        group = NULL) {
  warn_unused(...)
  if (is.factor(group) || is.logical(group)) group <- as.character(group)
  draw_figure(x, list(kind = kind, model = model, at = at, group = group))
  invisible(x)
}

# nolint start: object_name_linter, object_length_linter. The generic fixes this name.

#' @exportS3Method knitr::knit_print
knit_print.survconcord_validation <- function(x, ...) {
  if (!knitr::is_html_output(excludes = c("markdown", "gfm")) || !has_core()) {
    return(knitr::normal_print(x))
  }
  knitr::raw_html(call_core("html_of", py_original(x)))
}

# nolint end
