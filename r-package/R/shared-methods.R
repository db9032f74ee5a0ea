# Methods that one class shares with another. Saved objects have one class each, so these are
# registered for both, and not inherited.

#' @rawNamespace
#' S3method("$", survconcord_comparison, "$.survconcord_result")
#' S3method("[[", survconcord_comparison, "[[.survconcord_result")
#' S3method(confint, survconcord_comparison, confint.survconcord_result)
#' S3method(vcov, survconcord_comparison, vcov.survconcord_result)
#' S3method(summary, survconcord_evaluation, summary.survconcord_result)
#' S3method(summary, survconcord_calibration, summary.survconcord_result)
#' S3method(summary, survconcord_bootstrap, summary.survconcord_result)
#' S3method(print, survconcord_calibration, print.survconcord_evaluation)
#' S3method(print, survconcord_table, print.survconcord_evaluation)
#' S3method(summary, survconcord_table, summary.survconcord_result)
#' S3method(as.data.frame, survconcord_table, as.data.frame.survconcord_calibration)
#' S3method(as.data.frame, survconcord_bootstrap, as.data.frame.survconcord_evaluation)
#' S3method(coef, survconcord_bootstrap, coef.survconcord_evaluation)
#' S3method(confint, survconcord_bootstrap, confint.survconcord_evaluation)
#' S3method(print, survconcord_bootstrap, print.survconcord_evaluation)
#' S3method(tidy, survconcord_bootstrap, tidy.survconcord_evaluation)
#' S3method(plot, survconcord_bootstrap, plot.survconcord_evaluation)
#' S3method(ggplot2::autoplot, survconcord_bootstrap, autoplot.survconcord_evaluation)
#' S3method(plot, survconcord_calibration, plot.survconcord_comparison)
#' S3method(ggplot2::autoplot, survconcord_calibration, autoplot.survconcord_comparison)
#' S3method(plot, survconcord_diagnostic, plot.survconcord_comparison)
#' S3method(ggplot2::autoplot, survconcord_diagnostic, autoplot.survconcord_comparison)
NULL
