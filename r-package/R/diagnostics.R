#' What lies behind a C-index
#'
#' Each of these reads a result's counts again, and gives a data frame that [plot()] and ggplot2's
#' `autoplot()` can draw.
#'
#' * `auc_by_time()`: the incident/dynamic AUC at each event time, and that time's `share` of the
#'   weight. The index is `sum(share * auc)`.
#' * `decomposition()`: a weighted index as `theta * unweighted + (1 - theta) * c_tilde`, where
#'   `theta` is the share of pairs that censoring leaves comparable, and `c_tilde` is the
#'   concordance that the weights impute to the rest.
#' * `effective_events()`: how many equally weighted events those up to each time are worth. A fall
#'   marks a few late events whose weights take over.
#' * `eps_sensitivity()`, `tmax_sensitivity()`: the estimate under other floors on G, and with
#'   earlier `tmax`.
#'
#' @param result The result of a C-index.
#' @param bins The largest number of runs, of about equal numbers of events, to pool the times in.
#' @param eps,tmax The values to try. By default, the whole range.
#' @return A data frame of class `survconcord_diagnostic`.
#' @name diagnostics
#' @seealso [uno_by_horizon()]
#' @examplesIf has_core()
#' result <- uno(Surv(rfstime, status) ~ nodes, gbsg, tmax = 1825)
#' decomposition(result)
#' plot(tmax_sensitivity(result))
NULL

#' @rdname diagnostics
#' @export
auc_by_time <- function(result, bins = NULL) {
  diagnose("auc_by_time", result, bins = bins)
}

#' @rdname diagnostics
#' @export
decomposition <- function(result) {
  diagnose("decomposition", result)
}

#' @rdname diagnostics
#' @export
effective_events <- function(result) {
  diagnose("effective_events", result)
}

#' @rdname diagnostics
#' @export
eps_sensitivity <- function(result, eps = NULL) {
  diagnose("eps_sensitivity", result, eps = eps)
}

#' @rdname diagnostics
#' @export
tmax_sensitivity <- function(result, tmax = NULL) {
  diagnose("tmax_sensitivity", result, tmax = tmax)
}

#' Uno's index at each of several horizons
#'
#' [uno_at()] moves with its horizon only where the curves change their order, so this shows how
#' much the choice of one would matter.
#'
#' @inheritParams td_uno
#' @param ... Options of [uno_at()], by name.
#' @param at The horizons. By default the times of the grid, or 100 of them if there are more.
#' @param confidence_level That of the intervals.
#' @return A data frame like those of the other [diagnostics], with [td_uno()] as its last column.
#' @export
#' @examplesIf has_core()
#' fit <- survreg(Surv(time, status) ~ karno + strata(celltype), veteran)
#' plot(uno_by_horizon(fit, newdata = veteran, at = c(10, 30, 100, 300), tmax = 365))
uno_by_horizon <- function(y, surv = NULL, times = NULL, ..., data = NULL, newdata = NULL,
                           na.action = na.fail, at = NULL, confidence_level = 0.95) {
  index <- c("td_uno", "uno_at")
  table <- score_one("diagnostics.uno_by_horizon", this_call(), index, open = TRUE)
  as_diagnostic(table, "uno_by_horizon", c(td_uno = table$td_uno[1]))
}

diagnose <- function(name, result, ...) {
  if (!counts_pairs(result)) {
    input_error(
      "result", "must be the result of a C-index, such as td_uno(...) or ",
      "evaluation$results$model$td_uno; got ", describe(result), "."
    )
  }
  arguments <- c(list(paste0("diagnostics.", name), py_original(result)), py_options(list(...)))
  as_diagnostic(do.call(call_core, arguments), name, stats::coef(result))
}

as_diagnostic <- function(table, name, estimate) {
  structure(
    table,
    diagnostic = name, estimate = estimate, class = c("survconcord_diagnostic", "data.frame")
  )
}

#' @export
print.survconcord_diagnostic <- function(x, ...) {
  NextMethod()
  writeLines(as.character(attr(x, "remarks")))
  invisible(x)
}

#' @export
tidy.survconcord_diagnostic <- function(x, ..., conf.int = TRUE) {
  warn_unused(...)
  broom_names(data.frame(as.list(x)), conf.int)
}
