# Rows with missing values are an error, unless `na.action` drops them.

# `given` is the record of R/arguments.R. Its models are checked on the rows that stay.
complete_subjects <- function(given, action) {
  action <- tryCatch(match.fun(action), error = function(error) {
    input_error("na.action", "must be a function such as na.omit; got ", describe(action), ".")
  })
  for (name in names(given$predictions)) check_meaning(given$predictions[[name]], given, name)
  # Without an action, each argument's own check says where its first missing value is.
  if (!identical(action, stats::na.fail)) given <- drop_incomplete(given, action)
  check_outcome_values(given$y, "y")
  for (model in Filter(is_model, given$predictions)) check_model(model)
  given
}

drop_incomplete <- function(given, action) {
  for (argument in names(Filter(holds_curves, given$predictions))) {
    curves <- given_curves(given, argument)
    given$predictions[[argument]] <- curves$values
    given$times[[argument]] <- curves$times
  }
  n <- nrow(given$y)
  options <- intersect(per_row, names(given$options))
  parts <- c(list(y = unclass(given$y)), given$predictions, given$options[options])
  parts$data <- given[["data"]]
  incomplete <- Reduce(`|`, Map(incomplete_rows, parts, names(parts), n))
  kept <- action(data.frame(row = replace(seq_len(n), incomplete, NA)))
  if (is.null(dropped <- attr(kept, "na.action"))) {
    return(given)
  }
  if (length(dropped) == n) input_error("na.action", "leaves no row: each has a missing value.")
  rows <- seq_len(n)[-dropped]
  given$y <- given$y[rows]
  given$predictions <- lapply(given$predictions, take_rows, rows)
  given$options[options] <- lapply(given$options[options], take_rows, rows)
  if (!is.null(given[["data"]])) given$data <- take_rows(given$data, rows)
  if (inherits(censoring <- given$options[["censoring"]], "survconcord_censoring")) {
    check_row_count(censoring$surv, "censoring", n)
    if (isTRUE(censoring$fitted_on[[4]])) {
      input_error(
        "censoring", "was fitted on rows that `na.action` drops, but `censoring_variance = TRUE` ",
        "needs the same rows in both. Leave out the incomplete rows before cox_censoring()."
      )
    }
    given$options$censoring$surv <- take_rows(censoring$surv, rows)
  }
  given$dropped <- among_all_rows(dropped, given$dropped, n)
  unused <- if (!is.null(given[["data"]])) " Every column of `data` counts, whether used or not."
  message(dropped_remark(given$dropped, length(rows)), unused)
  given
}

# A fit may have dropped rows of its own before.
among_all_rows <- function(dropped, before, n) {
  if (is.null(before)) {
    return(dropped)
  }
  rows <- sort(c(as.vector(before), seq_len(n + length(before))[-before][dropped]))
  structure(rows, names = rows, class = class(dropped))
}

incomplete_rows <- function(x, argument, n) {
  if (is_model(x)) {
    argument <- "newdata"
    x <- x$newdata[intersect(all.vars(as.expression(x$predictors)), names(x$newdata))]
  }
  if (is.null(x) || !(is.atomic(x) || is.data.frame(x))) {
    return(FALSE)
  }
  check_row_count(x, argument, n)
  if (NCOL(x) == 0) FALSE else !stats::complete.cases(plain_numbers(x))
}

# Before any row is dropped, since after that a wrong count could come right by chance.
check_row_count <- function(x, argument, n) {
  if (NROW(x) != n) {
    input_error(argument, "has ", NROW(x), " rows, but `y` was given with ", n, " outcomes.")
  }
}

take_rows <- function(x, rows) {
  if (is_model(x)) {
    x$newdata <- take_rows(x$newdata, rows)
    x
  } else if (is.function(x)) {
    function(times) take_rows(x(times), rows)
  } else if (length(dim(x)) == 2) {
    x[rows, , drop = FALSE]
  } else {
    x[rows]
  }
}

dropped_remark <- function(dropped, n_kept) {
  sprintf(
    "%s of %s rows were dropped for missing values: %s.", format_count(length(dropped)),
    format_count(n_kept + length(dropped)),
    toString(c(utils::head(as.vector(dropped), 8), if (length(dropped) > 8) "and more"))
  )
}
