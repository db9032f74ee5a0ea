#' Compare two models on the same subjects, or one model in two cohorts
#'
#' A test of the difference `a - b`. Both results need standard errors, the same settings and, if
#' paired, the same outcomes; they may come from [readRDS()]. [td_uno()] can be compared with
#' [uno()], and [antolini()] with [harrell()], if both are given one `convention`.
#'
#' @section testthat's `compare()`:
#' The function keeps the name that it has in Python, which testthat also exports. The order in
#' which the two packages are attached does not matter. Where testthat masks this function, its
#' generic hands two results, given by position, on to it (except within testthat's own
#' expectations, which still test for equality). Where this function masks testthat's or any other
#' package's, it hands everything but results back.
#'
#' @param a,b Results of a measure, or two of the `estimates` of [calibration()].
#' @param ... Must be empty when results are compared.
#' @param paired `FALSE` is for two cohorts or subgroups that share no subject and no cluster.
#' @param small_sample Whether the interval and the test allow for few events or clusters, by
#'   Student's t.
#' @return A list of class `survconcord_comparison`, with `difference`, `standard_error`,
#'   `confidence_interval` (95%), `degrees_of_freedom`, `pvalue`, the `covariance` of the two
#'   estimates, and `a` and `b`. It has the methods of a [survconcord_result]; they describe the
#'   difference.
#' @export
#' @examplesIf has_core()
#' y <- Surv(gbsg$rfstime, gbsg$status)
#' compare(uno(y, gbsg$nodes, tmax = 1825), uno(y, gbsg$size, tmax = 1825))
compare <- function(a, b, ..., paired = TRUE, small_sample = FALSE) {
  ours <- c(!missing(a) && is_result(a), !missing(b) && is_result(b))
  calibrated <- !missing(a) && inherits(a, "survconcord_calibration")
  if (!any(ours, calibrated) && !is.null(other <- masked_function("compare"))) {
    given <- c(if (!missing(a)) list(a), if (!missing(b)) list(b), list(...))
    if (!missing(paired)) given$paired <- paired
    return(do.call(eval(other), given, quote = TRUE))
  }
  if (!all(ours)) {
    input_error(
      c("a", "b")[!ours][1], "must be the result of an index such as td_uno(), or a number of a ",
      "calibration, such as its `$estimates$slope`."
    )
  }
  options <- py_options(given_options(this_call())$options)
  comparison <- do.call(call_core, c(list("compare", py_original(a), py_original(b)), options))
  comparison[c("a", "b")] <- list(a, b) # with what only R knows of them
  comparison
}

is_result <- function(x) {
  inherits(x, "survconcord_result")
}

#' @exportS3Method testthat::compare
compare.survconcord_result <- function(x, y, ...) { # nolint: object_name_linter.
  if (identical(topenv(parent.frame()), asNamespace("testthat"))) {
    return(NextMethod())
  }
  compare(x, y, ...)
}

#' @export
print.survconcord_comparison <- function(x, digits = 3, ...) {
  warn_unused(...)
  writeLines(c(
    paste("a,", headline(x$a, digits)),
    paste("b,", headline(x$b, digits)),
    paste("a - b:", format_estimate(x$difference, x, digits)),
    paste(
      if (isFALSE(x[["paired"]])) "Unpaired" else "Paired", "p-value:",
      format.pval(x$pvalue, digits = 2, eps = 1e-4)
    ),
    if (is_small_sample(x)) {
      sprintf("Small-sample interval and test, on %.1f degrees of freedom", x$degrees_of_freedom)
    },
    up_to_date(x)$advice,
    unique(c(x$a$remarks, x$b$remarks))
  ))
  invisible(x)
}

#' @export
summary.survconcord_comparison <- function(object, ...) {
  warn_unused(...)
  as.data.frame(object)
}

#' @export
coef.survconcord_comparison <- function(object, ...) {
  warn_unused(...)
  c(difference = object$difference)
}

# nolint start: object_name_linter, object_length_linter. The generics fix these names.

#' @export
as.data.frame.survconcord_comparison <- function(x, row.names = NULL, optional = FALSE, ...,
                                                 stringsAsFactors = FALSE) {
  warn_unused(...)
  data.frame(
    index_a = x$a$index, estimate_a = x$a$estimate, index_b = x$b$index, estimate_b = x$b$estimate,
    difference = x$difference, uncertainty(x), pvalue = x$pvalue, row.names = row.names,
    stringsAsFactors = stringsAsFactors
  )
}

#' @export
tidy.survconcord_comparison <- function(x, conf.level = 0.95, ..., conf.int = TRUE,
                                        small_sample = is_small_sample(x)) {
  warn_unused(...)
  if (check_flag(small_sample, "small_sample") != is_small_sample(x)) {
    x <- compare(x$a, x$b, paired = !isFALSE(x[["paired"]]), small_sample = small_sample)
  }
  table <- data.frame(
    term = "difference", estimate = x$difference, uncertainty(x, conf.level), pvalue = x$pvalue
  )
  broom_names(table, conf.int)
}

# nolint end
