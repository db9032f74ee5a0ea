#' @section Getting started:
#' Run [install_core()] once. Then [validation()] takes models to the tables and figures of a paper.
#' Each measure, such as [td_uno()], is also a function. `vignette("survconcord")` shows both.
#'
#' @section Names that other packages use:
#' Where `auc()`, `brier()`, `calibration()`, `bootstrap()` or another function here masks one of
#' another package, a call that is not about survival outcomes, or lacks the `at` that ours needs,
#' goes on to that one. Where a generic of pROC, ModelMetrics, caret, recipes or generics masks
#' ours, it hands `Surv` and `Hist` objects and regression models back, and a formula or a forest
#' that comes with `at`. For anything else write `survconcord::`.
#'
#' @useDynLib survconcord, .registration = TRUE, .fixes = "C_"
#' @importFrom stats coef confint na.fail vcov
#' @importFrom survival Surv
#' @keywords internal
"_PACKAGE"
