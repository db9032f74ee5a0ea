#' Censoring that depends on covariates
#'
#' These give each subject its own curve G, the probability of being still uncensored, for the
#' `censoring` argument of the weighted indices. `censoring_curves()` takes the curves of any
#' model. `cox_censoring()` fits a Cox model to the censoring times.
#' Standard errors treat the curves as fixed, unless `censoring_variance = TRUE`.
#'
#' @param surv The curves, as step functions with a row for each scored subject: a matrix or data
#'   frame with `times`, or predictions with a grid of their own, as for [td_uno()]. The model's
#'   event must be the censoring.
#' @param times The increasing grid of a matrix or data frame. For `cox_censoring()`, the times at
#'   which the curves may step: a coarse grid saves time and memory with very many subjects.
#' @return An object of class `survconcord_censoring`: a list with the matrix `surv` and its
#'   `times`.
#' @export
#' @examplesIf has_core()
#' y <- Surv(gbsg$rfstime, gbsg$status)
#' uno(y, gbsg$nodes, tmax = 1825, censoring = cox_censoring(y, gbsg[c("age", "hormon")]))
#'
#' dropout <- coxph(Surv(rfstime, 1 - status) ~ age + strata(hormon), gbsg)
#' uno(y, gbsg$nodes, tmax = 1825, censoring = censoring_curves(survfit(dropout, newdata = gbsg)))
censoring_curves <- function(surv, times = NULL) {
  curves <- as_curves(surv, times, "surv")
  if (length(dim(curves$values)) != 2) {
    input_error("surv", "must have a row for each subject; got ", describe(surv), ".")
  }
  if (is.null(curves$times)) {
    input_error("times", "is missing: give the time of each column of `surv`.")
  }
  structure(
    list(surv = as.matrix(plain_numbers(curves$values)), times = plain_numbers(curves$times)),
    class = "survconcord_censoring"
  )
}

#' @rdname censoring_curves
#' @param y The outcomes to fit on, as a [survival::Surv()] object with the usual event indicator.
#' @param covariates A matrix or data frame with a row for each outcome. Factors are expanded.
#' @param new_covariates The same columns for the subjects to be scored, if they are others.
#' @param censoring_variance Whether standard errors at a horizon allow for this fit, which makes
#'   their intervals cover as they should. The scored subjects must be the ones fitted on. A C-index
#'   always takes the curves as fixed.
#' @export
cox_censoring <- function(y, covariates, new_covariates = NULL, times = NULL,
                          censoring_variance = FALSE) {
  outcome <- py_other_outcome(y, "y")
  frame <- covariate_frame(covariates, "covariates")
  terms <- stats::terms(~., data = frame)
  levels <- stats::.getXlevels(terms, droplevels(stats::model.frame(terms, frame)))
  design <- function(data, argument) {
    data <- covariate_frame(data, argument)
    x <- tryCatch(
      stats::model.matrix(terms, data[names(frame)], xlev = levels),
      error = function(error) {
        input_error(argument, "cannot be used in this model: ", conditionMessage(error), ".")
      }
    )
    py_array(x[, -1, drop = FALSE], argument)
  }
  call_core(
    "cox_censoring", outcome[[1]], outcome[[2]], design(covariates, "covariates"),
    if (!is.null(new_covariates)) design(new_covariates, "new_covariates"),
    times = py_array(times, "times"),
    censoring_variance = check_flag(censoring_variance, "censoring_variance")
  )
}

covariate_frame <- function(x, argument) {
  frame <- as.data.frame(plain_numbers(x))
  if (ncol(frame) == 0) {
    input_error(argument, "must have at least one column.")
  }
  for (name in names(frame)) {
    check_complete(frame[[name]], paste0(argument, "$", name))
  }
  frame
}

#' @export
print.survconcord_censoring <- function(x, ...) {
  warn_unused(...)
  cat("Censoring curves for", nrow(x$surv), "subjects at", length(x$times), "times\n")
  invisible(x)
}

#' @export
tidy.survconcord_censoring <- function(x, ...) {
  warn_unused(...)
  data.frame(row = c(row(x$surv)), time = x$times[col(x$surv)], estimate = c(x$surv))
}
