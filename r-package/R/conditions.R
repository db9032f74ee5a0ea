#' Errors and warnings
#'
#' Problems arrive as ordinary R conditions, whether R or Python found them. Positions in their
#' messages count from 1. Each has a field `code`, which names the kind of fault as in Python, such
#' as `"other-horizon"`. Test that or the class, since the wording may change. Faults that have no
#' name of their own have `"invalid-input"` or `"other"`.
#'
#' Every error has the class `survconcord_error`, and one of:
#'
#' * `survconcord_input_error`: an argument is not what the function needs. The fields `argument`
#'   and `position` say which, and where its first bad value is.
#' * `survconcord_no_comparable_pairs_error`: nobody is seen to outlive another's event.
#' * `survconcord_censoring_error`: a pair would get an infinite weight.
#' * `survconcord_core_error`: the Python core is missing or does not fit; see [install_core()].
#' * `survconcord_missing_extra_error`: the core lacks an optional Python package.
#' * `survconcord_python_error`: anything else that Python raised.
#'
#' Every warning has the class `survconcord_warning`, and one of:
#'
#' * `survconcord_grid_warning`: the grid of the curves does not cover the event times well.
#' * `survconcord_censoring_warning`: G was raised to its floor, or carried past its data.
#' * `survconcord_direction_warning`: the predictions may be reversed.
#' * `survconcord_curve_warning`: some curves rise or leave 0 to 1, and were scored as they stand.
#' * `survconcord_tie_warning`: times differ only by rounding, or nearly all predictions tie.
#' * `survconcord_model_warning`: a fitted model may not have converged or may not suit the call, or
#'   something that it depends on cannot be checked.
#' * `survconcord_order_warning`: predictions and outcomes may be in different orders.
#' * `survconcord_argument_warning`: a method was given an argument that it does not have, or an
#'   argument may be misread, such as a factor whose first level may not mean censored.
#' * `survconcord_python_warning`: a warning from another Python package.
#'
#' @name survconcord-conditions
#' @examplesIf has_core()
#' y <- survival::Surv(1:3, c(1, 1, 0))
#' tryCatch(harrell(y, c(3, NA, 1)), survconcord_input_error = function(e) e$position)
NULL

raise_error <- function(kind, message, ..., code = "other") {
  classes <- paste0("survconcord_", c(kind, "error"))
  stop(errorCondition(message, ..., code = code, class = classes))
}

raise_warning <- function(kind, message, code = "other") {
  classes <- paste0("survconcord_", c(kind, "warning"))
  warning(warningCondition(message, code = code, class = classes))
}

# The pieces in `...` are pasted after the argument's name.
input_error <- function(argument, ..., position = NULL) {
  raise_error(
    "input_error", paste0("`", argument, "` ", ...),
    argument = argument, position = position, code = "invalid-input"
  )
}

describe <- function(x) {
  if (is.null(x)) "NULL" else sprintf("a <%s> of length %d", class(x)[1], length(x))
}

check_numbers <- function(x, argument) {
  if (!is.null(x) && !is.numeric(x) && !is.logical(x)) {
    input_error(argument, "must be numeric; got ", describe(x), ".")
  }
  check_complete(x, argument)
}

check_flag <- function(x, argument) {
  if (!isTRUE(x) && !isFALSE(x)) input_error(argument, "must be TRUE or FALSE.")
  x
}

check_complete <- function(x, argument) {
  if (!anyNA(x)) {
    return(invisible())
  }
  missing <- which(is.na(x))
  position <- if (is.matrix(x)) drop(arrayInd(missing[1], dim(x))) else missing[[1]]
  template <- if (is.matrix(x)) "row %d, column %d" else "position %d"
  input_error(
    argument, "must have no missing values; it has ", length(missing), ", the first at ",
    do.call(sprintf, c(template, as.list(position))), ". Impute them, or leave those subjects ",
    "out, as `na.action = na.omit` does.",
    position = position
  )
}

# A method must take its generic's `...`. It warns and does not stop, since other packages call
# these generics with arguments of their own.
warn_unused <- function(...) {
  if (...length() > 0) {
    names <- c(...names(), character(...length()))[seq_len(...length())]
    shown <- ifelse(is.na(names) | names == "", "an unnamed argument", paste0("`", names, "`"))
    raise_warning("argument_warning", paste0("This method has no use for ", toString(shown), "."))
  }
}

# `...` stands before the options only so that they must be named in full.
check_dots_empty <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  named <- Filter(nzchar, ...names())
  if (length(named) > 0 && !is.na(named[1])) {
    input_error(named[1], "is not an argument of this function.")
  }
  input_error("...", "must be empty: give each option by its full name.")
}
