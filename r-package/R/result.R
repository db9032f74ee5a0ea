#' Results and their methods
#'
#' Every measure but [calibration()] returns a list of class `survconcord_result`. It holds no live
#' Python object, so it survives [saveRDS()]. Python is needed again only by `plot()`, [compare()]
#' and intervals other than the usual 95% one. For those a result carries the core's own copy of
#' itself, as a Python pickle: as with any `.rds` file, open only those that you trust.
#'
#' The elements are:
#'
#' * `index`, `estimate`, `standard_error` and `confidence_interval` (95%, on the logit scale
#'   for a measure between 0 and 1), and the error's `degrees_of_freedom`. The last three are `NULL`
#'   with `se = FALSE`.
#' * `advice`: where few events or clusters would make the small-sample interval over 5% wider, the
#'   line that says so and gives it.
#' * `n_subjects`, `n_events`, and `n_floored`, the event times at which G was raised to `eps`.
#' * For a C-index, the pairs that are `concordant`, `discordant`, `tied` and `comparable`: doubles,
#'   and so exact
#'   far beyond the range of R's integers. They include case weights, and the weights for censoring
#'   only where those differ among the pairs of one time: per-subject curves, or competing risks.
#' * `by_time`: a data frame of the counts, G and the weight at each event time; or, for the AUC
#'   and the Brier score, of the estimate and its interval at each horizon.
#' * `influence`: the derivative of the estimate with respect to each subject's weight.
#' * At a horizon, `n_cases` and `n_followed`: the events by then, and the subjects still followed.
#' * `notes`: what was noticed, but changes too little to be warned of.
#' * `settings`: the options that were used.
#' * `na.action`, if rows were dropped; and `remarks`, on that or on apparent performance.
#' * `methods`: a paragraph for a paper, which `summary()` prints.
#'
#' @param x,object A result.
#' @param digits The number of decimal places to print.
#' @param parm The one parameter, by its name or as 1.
#' @param level,conf.level The confidence level.
#' @param small_sample Whether to allow for few events or clusters, by Student's t on the
#'   `degrees_of_freedom`.
#' @param conf.int Whether to include the interval.
#' @param row.names,optional,stringsAsFactors As in [as.data.frame()].
#' @param ... Not used: anything given here gets a warning.
#' @return `coef()` gives the estimate, and `vcov()` and `confint()` matrices of one row.
#'   `as.data.frame()` gives one row with the counts, and `tidy()` one with broom's column names.
#' @name survconcord_result
#' @seealso [plot.survconcord_result()]
#' @examplesIf has_core()
#' result <- uno(Surv(veteran$time, veteran$status), -veteran$karno)
#' summary(result)
#' confint(result, level = 0.9)
#' tidy(result)
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @rdname survconcord_result
#' @export
print.survconcord_result <- function(x, digits = 3, ...) {
  warn_unused(...)
  settings <- x$settings
  shown <- Filter(Negate(is.null), settings[c("at", "cause", "tmin", "tmax", "eps", "censoring")])
  if (identical(settings$rank_by, "hazard")) shown$rank_by <- "hazard"
  shown <- c(list(convention = settings$convention$name), shown)
  writeLines(c(
    headline(x, digits),
    sizes(x),
    paste(names(shown), vapply(shown, format_setting, ""), sep = " = ", collapse = ", "),
    if (isTRUE(x$n_floored > 0)) {
      where <- if (counts_pairs(x)) "at %d event times" else "for %d subjects"
      sprintf(paste("G was raised to eps", where), x$n_floored)
    },
    up_to_date(x)$advice,
    strwrap(sprintf("Note: %s", x[["notes"]]), exdent = 2),
    x$remarks
  ))
  invisible(x)
}

sizes <- function(x) {
  weighted <- x$settings$weighted || anyNA(x$by_time$g_case)
  toString(c(
    paste(format_count(x$n_subjects), "subjects"),
    if (!is.null(x$settings$n_rows)) paste(format_count(x$settings$n_rows), "rows"),
    paste(format_count(x$n_events), "events"),
    if (!is.null(x[["n_cases"]])) {
      sprintf(
        "%s of them by time %g, when %s were still followed",
        format_count(x$n_cases), max(x$settings$at), format_count(x$n_followed)
      )
    },
    if (counts_pairs(x)) {
      paste0(format_count(x$comparable), if (weighted) " weighted", " comparable pairs")
    }
  ))
}

counts_pairs <- function(x) {
  is_result(x) && "comparable" %in% names(x)
}

format_setting <- function(x) {
  if (length(x) == 1) format(x) else sprintf("%d horizons from %g to %g", length(x), x[1], max(x))
}

#' @rdname survconcord_result
#' @export
summary.survconcord_result <- function(object, ...) {
  warn_unused(...)
  structure(list(result = object), class = "survconcord_summary")
}

#' @export
print.survconcord_summary <- function(x, ...) {
  print(x$result, ...)
  if (counts_pairs(x$result)) {
    cat("\n")
    print(vapply(x$result[pair_counts], format_count, ""), quote = FALSE, right = TRUE)
  }
  for (paragraph in x$result$methods) writeLines(c("", strwrap(paragraph)))
  invisible(x)
}

#' @rdname survconcord_result
#' @export
coef.survconcord_result <- function(object, ...) {
  warn_unused(...)
  stats::setNames(object$estimate, object$index)
}

#' @rdname survconcord_result
#' @export
vcov.survconcord_result <- function(object, ...) {
  warn_unused(...)
  check_has_error(object)
  matrix(object$standard_error^2, dimnames = rep(list(names(stats::coef(object))), 2))
}

#' @rdname survconcord_result
#' @export
confint.survconcord_result <- function(object, parm, level = 0.95, ...,
                                       small_sample = isTRUE(object[["small_sample"]])) {
  warn_unused(...)
  name <- names(stats::coef(object))
  if (!missing(parm) && !identical(parm, name) && !identical(as.character(parm), "1")) {
    input_error("parm", "must be 1 or \"", name, "\", the only parameter.")
  }
  check_has_error(object)
  limits_matrix(interval(object, level, small_sample), name, level)
}

# nolint start: object_name_linter. The generics fix these names.

#' @rdname survconcord_result
#' @export
as.data.frame.survconcord_result <- function(x, row.names = NULL, optional = FALSE, ...,
                                             stringsAsFactors = FALSE) {
  warn_unused(...)
  data.frame(
    x[c("index", "estimate")], uncertainty(x),
    x[c("n_subjects", "n_events", if (counts_pairs(x)) pair_counts)],
    convention = x$settings$convention$name, row.names = row.names,
    stringsAsFactors = stringsAsFactors
  )
}

#' @rdname survconcord_result
#' @export
tidy.survconcord_result <- function(x, conf.level = 0.95, ..., conf.int = TRUE,
                                    small_sample = FALSE) {
  warn_unused(...)
  limits <- uncertainty(x, conf.level, small_sample)
  broom_names(data.frame(term = x$index, estimate = x$estimate, limits), conf.int)
}

# nolint end

pair_counts <- c("concordant", "discordant", "tied", "comparable")

check_has_error <- function(x) {
  if (is.null(x$standard_error)) {
    input_error("object", "has no standard error: compute it again with `se = TRUE`.")
  }
}

interval <- function(x, level, small_sample) {
  if (holds_intervals(x, level, small_sample)) {
    return(x$confidence_interval)
  }
  at_level("interval_of", x, level, small_sample)
}

# Whether the intervals that `x` holds are the ones that are asked for.
holds_intervals <- function(x, level, small_sample) {
  own_level <- c(x[["confidence_level"]], 0.95)[1]
  check_flag(small_sample, "small_sample") == is_small_sample(x) && identical(level, own_level)
}

# For any others, the bridge's function `name` goes back to the core's own object.
at_level <- function(name, x, level, small_sample) {
  call_core(name, py_original(x), py_scalar(level, "level"), small_sample)
}

# Whether the intervals that `x` holds allow for a small sample.
is_small_sample <- function(x) {
  isTRUE(x[["small_sample"]])
}

uncertainty <- function(x, level = 0.95, small_sample = is_small_sample(x)) {
  values <- NA_real_
  if (!is.null(x$standard_error)) values <- c(x$standard_error, interval(x, level, small_sample))
  stats::setNames(as.list(rep_len(values, 3)), c("standard_error", "ci_low", "ci_high"))
}

limits_matrix <- function(limits, names, level) {
  percentages <- paste(format(50 + c(-50, 50) * level, trim = TRUE, digits = 4), "%")
  matrix(unlist(limits), ncol = 2, dimnames = list(names, percentages))
}

chosen_rows <- function(limits, parm) {
  known <- if (is.numeric(parm)) seq_len(nrow(limits)) else rownames(limits)
  if (!all(parm %in% known)) {
    input_error("parm", "must be among ", toString(dQuote(rownames(limits), FALSE)), ".")
  }
  limits[parm, , drop = FALSE]
}

broom_names <- function(table, with_interval) {
  if (!check_flag(with_interval, "conf.int")) table[c("ci_low", "ci_high")] <- NULL
  theirs <- c(
    standard_error = "std.error", ci_low = "conf.low", ci_high = "conf.high", pvalue = "p.value"
  )
  renamed <- names(table) %in% names(theirs)
  names(table)[renamed] <- theirs[names(table)[renamed]]
  table
}

format_count <- function(x) {
  format(x, digits = 4, big.mark = ",", scientific = FALSE)
}

format_estimate <- function(value, x, digits) {
  text <- formatC(c(value, x$confidence_interval, x$standard_error), format = "f", digits = digits)
  template <- if (length(text) == 1) "%s" else "%s (95%% CI %s to %s, SE %s)"
  do.call(sprintf, c(template, as.list(text)))
}

headline <- function(result, digits) {
  paste0(result$index, ": ", format_estimate(result$estimate, result, digits))
}
