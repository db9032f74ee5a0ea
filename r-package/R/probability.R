#' Say that predictions are the risk by a horizon
#'
#' A bare vector in [evaluate()] is a score, which only ranks. A `probability()` is the predicted
#' risk of the event by a stated time, so it also gets the Brier score and calibration. Every
#' measure takes it. The measure's `at` may then be left out, and any other horizon is an error.
#'
#' @param values A probability for each subject; for several horizons, a matrix or data frame with a
#'   column for each. With `cause` it is that cause's cumulative incidence, and with `tmin` the risk
#'   of one who reaches that time. For [validation()], the names of those columns of `data` will do.
#' @param at The horizon, or several that rise.
#' @param survival Whether the values are the chance of being still free of the event, 1 minus the
#'   risk.
#' @return The values, with the class `survconcord_probability`. Rows can be taken from them, and
#'   they can be the score in a formula or a column of a data frame.
#' @export
#' @examplesIf has_core()
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr, gbsg[c(TRUE, FALSE), ])
#' test <- gbsg[c(FALSE, TRUE), ]
#' test$free <- summary(survfit(fit, test), times = 1825)$surv[1, ]
#' brier(Surv(rfstime, status) ~ probability(free, at = 1825, survival = TRUE), test)
#' evaluate(Surv(test$rfstime, test$status), list(cox = probability(1 - test$free, at = 1825)))
probability <- function(values, at, survival = FALSE) {
  if (missing(at) || is.null(at)) input_error("at", "must give the horizon of the probabilities.")
  values <- plain_numbers(values)
  if (is.data.frame(values)) values <- as.matrix(values)
  are_names <- is.character(values) && is.null(dim(values)) && length(values) == length(at)
  if (!is.numeric(values) && !are_names) {
    input_error(
      "values", "must be numeric, or name one column for each horizon; got ", describe(values), "."
    )
  }
  survival <- check_flag(survival, "survival")
  structure(unclass(values), at = at, survival = survival, class = "survconcord_probability")
}

is_probability <- function(x) {
  inherits(x, "survconcord_probability")
}

bare_values <- function(x) {
  structure(unclass(x), at = NULL, survival = NULL)
}

#' @export
`[.survconcord_probability` <- function(x, ...) {
  at <- attr(x, "at")
  values <- bare_values(x)[...]
  if (is.matrix(x) && length(at) == ncol(x)) {
    # The horizons go with the columns that are taken.
    taken <- col(x)
    dimnames(taken) <- dimnames(x)
    at <- at[unique(c(taken[...]))]
  }
  probability(values, at, attr(x, "survival"))
}

# What is computed from the values, such as 1 minus them, is no longer what was stated.
#' @export
Ops.survconcord_probability <- function(e1, e2) {
  if (is_probability(e1)) e1 <- bare_values(e1)
  if (!missing(e2) && is_probability(e2)) e2 <- bare_values(e2)
  NextMethod()
}

#' @export
print.survconcord_probability <- function(x, ...) {
  meaning <- if (attr(x, "survival")) "Survival to time" else "Risk by time"
  writeLines(paste(meaning, toString(attr(x, "at"))))
  print(bare_values(x), ...)
  invisible(x)
}

py_probability <- function(x, argument) {
  py_call(
    "Probability", py_array(bare_values(x), argument),
    at = py_value(attr(x, "at"), "at"), survival = attr(x, "survival")
  )
}

# Fitted models beside a probability() are asked for the horizon that the core will take from it.
with_stated_horizon <- function(given) {
  stated <- Filter(is_probability, given$predictions)
  if (length(stated) > 0 && is.null(given$options[["at"]])) {
    stated <- Map(py_probability, stated, names(stated))
    given$options$at <- call_core("stated_horizon", py_tuple(stated))
  }
  given
}
