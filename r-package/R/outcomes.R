# Outcomes: from a Surv object, or from a fitted model's formula, to times and event codes.

# Any form of outcome that is taken, as a Surv object. `delayed` is whether it may have entry times.
as_surv <- function(y, argument, competing = FALSE, delayed = FALSE) {
  if (inherits(y, "Hist")) y <- hist_outcome(y)
  if (!survival::is.Surv(y)) {
    input_error(
      argument, "must be a Surv object such as Surv(time, event), or a Hist() with only right ",
      "censoring; got ", describe(y), "."
    )
  }
  type <- attr(y, "type")
  if (!type %in% c("right", "mright", if (delayed) c("counting", "mcounting"))) {
    input_error(
      argument, "must be right-censored, as Surv(time, event) is; got the type \"", type, "\". ",
      if (has_entry(y)) "Entry times have no use here." else "No other censoring is supported."
    )
  }
  if (length(attr(y, "states")) > 1 && !competing) {
    input_error(
      argument, "has several kinds of event (its event is a factor). Choose one with `cause`, ",
      "which validation(), td_uno_competing() and most others take, or give a logical event."
    )
  }
  y
}

# factor() sorts its levels, so the one that was meant for the censored may not come first.
check_censored_level <- function(y, argument, cause = NULL) {
  kinds <- attr(y, "states")
  named <- grep("^(cens(or.*)?|alive|survived|0)$", kinds, ignore.case = TRUE, value = TRUE)
  levels <- attr(y, "inputAttributes")$event$levels
  # Of two levels, `cause` says which is the event. An order of several was chosen on purpose,
  # unless it is the sorted one.
  unchosen <- if (length(levels) == 2) is.null(cause) else !is.unsorted(levels)
  if (length(named) > 0) {
    raise_warning("argument_warning", paste0(
      "`", argument, "` has \"", named[1], "\" as a kind of event. If it means censored, make it ",
      "the first level of the factor in Surv(), or the `cens.code` of Hist(). If not, rename it."
    ))
  } else if (length(levels) > 1 && unchosen && !starts_with_censored(levels)) {
    raise_warning("argument_warning", paste0(
      "`", argument, "` has a factor as its status, so its first level, \"", levels[1], "\", is ",
      "taken for censored. To say which is, name that level \"censored\" and put it first, or ",
      "give a status that is TRUE for an event."
    ))
  }
}

starts_with_censored <- function(levels) {
  plainly <- "^\\W*(0|cens|alive|living|surviv|false|no(ne|t)?(\\b|_))|free$"
  grepl(plainly, levels[1], ignore.case = TRUE) || identical(levels, c("1", "2"))
}

# Outcomes that no measure scores, such as those that G is estimated from.
py_other_outcome <- function(y, argument, any_event = TRUE) {
  check_censored_level(as_surv(y, argument, competing = any_event), argument)
  py_outcome(y, argument, any_event = any_event)
}

has_entry <- function(y) {
  attr(y, "type") %in% c("counting", "mcounting")
}

# When each row's observation ends.
stop_times <- function(y) {
  as.vector(unclass(y)[, if (has_entry(y)) "stop" else "time"])
}

# Returns the core's `time`, `event` and any `entry`. With `competing`, event k is the k-th state.
# With `any_event`, an event of any kind is 1, as when G is estimated.
py_outcome <- function(y, argument = "y", competing = any_event, delayed = FALSE,
                       any_event = FALSE) {
  y <- as_surv(y, argument, competing, delayed)
  check_outcome_values(y, argument)
  status <- as.vector(unclass(y)[, "status"])
  columns <- list(stop_times(y), if (any_event) status > 0 else status)
  if (has_entry(y)) columns$entry <- as.vector(unclass(y)[, "start"])
  lapply(columns, py_array, argument)
}

check_outcome_values <- function(y, argument) {
  values <- unclass(y)
  if (looks_like_integer64(values)) {
    input_error(argument, "was made from an integer64, which Surv() misreads. Use as.numeric().")
  }
  if (anyNA(values)) check_complete(unname(rowSums(values)), argument)
}

outcomes_first <- "Give the outcomes first and the model second: (Surv(...), fit, newdata = )."

model_outcome <- function(model) {
  formula <- model$outcome()
  if (length(formula) != 3) {
    refuse("does not say what its outcome is: its formula cannot be found. ", outcomes_first)
  }
  need <- paste("the model's outcome needs.", outcomes_first)
  check_outside_names(model, list(formula[[2]]), environment(formula), need)
  y <- tryCatch(outcome_in(model$newdata, formula), error = function(error) {
    reason <- conditionMessage(error)
    refuse("has an outcome that fails in `newdata` (", reason, "). ", outcomes_first)
  })
  if (!survival::is.Surv(y) || nrow(y) != nrow(model$newdata)) {
    refuse("has an outcome that gives no Surv object for the rows of `newdata`. ", outcomes_first)
  }
  censored <- attr(y, "inputAttributes")$event$levels[1]
  if (isTRUE(censored %in% model$causes)) {
    input_error(
      "newdata", "gives an event factor whose first level, which means censored, is the model's ",
      "cause \"", censored, "\". Give it the levels of the training data."
    )
  }
  check_status_coding(model, formula)
  y
}

# Surv() takes 1 for censored only if it sees a 2, and a fit does not store which it saw.
check_status_coding <- function(model, formula) {
  written <- formula[[2]]
  if (!is.call(written) || !deparse1(written[[1]]) %in% c("Surv", "survival::Surv")) {
    return(invisible())
  }
  parts <- as.list(match.call(survival::Surv, written))
  written <- c(parts[["event"]], parts[["time2"]], list(NULL))[[1]]
  status <- eval(written, model$newdata, environment(formula))
  uncensored <- !is.null(model$fitted_y) && all(model$fitted_y[, "status"] > 0)
  if (is.numeric(status) && all(status == 1) && !uncensored) {
    doubt(
      "reads `", deparse1(written), "`, which is 1 throughout `newdata`, as an event for ",
      "everybody. In data coded 1 and 2 it means censored. ", outcomes_first
    )
  }
}

outcome_in <- function(data, formula) {
  y <- eval(formula[[2]], data, environment(formula))
  if (inherits(y, "Hist")) {
    # Hist() takes a missing status for censored, which only its arguments still show.
    gaps <- lapply(as.list(formula[[2]])[-1], function(written) {
      value <- or_null(eval(written, data, environment(formula)))
      if (is.atomic(value) && length(value) == nrow(y)) is.na(value) else FALSE
    })
    return(hist_outcome(y, missing = Reduce(`|`, gaps, FALSE)))
  }
  if (inherits(y, "Event")) event_outcome(y) else y
}

# `kind` is 0 for the censored, and otherwise a position among the `states`.
coded_outcome <- function(entry, time, kind, states) {
  event <- factor(kind, c(0, seq_along(states)), c("(censored)", states))
  if (is.null(entry)) survival::Surv(time, event) else survival::Surv(entry, time, event)
}

# For models that keep their formula only in their call.
called_formula <- function(call, caller) {
  with_functions(or_null(stats::as.formula(eval(call[["formula"]], caller), env = caller)))
}

is_written_out <- function(given) {
  is.character(given) || (is.call(given) && identical(given[[1]], quote(`~`)))
}

# `proved` is whether the formula that `given` stands for now reproduces the fit.
check_named_formula <- function(given, formula, proved) {
  reads <- paste0("keeps its formula only as `", deparse1(given), "`, ")
  outcome <- deparse1(formula[[2]])
  if (isFALSE(proved)) {
    refuse(
      reads, "whose outcome ", outcome, " does not reproduce the fit: the formula or the training ",
      "data have changed since, as happens in a loop. ", outcomes_first
    )
  }
  if (is.na(proved)) {
    doubt(reads, "and nothing at hand shows that it was fitted to ", outcome, ". ", outcomes_first)
  }
}

# The number by which the core knows `cause`: its place among the kinds of event.
cause_number <- function(y, cause) {
  states <- if (is.null(attr(y, "states"))) "1" else attr(y, "states")
  number <- if (is.atomic(cause) && length(cause) == 1) match(as.character(cause), states) else NA
  if (is.na(number)) {
    input_error(
      "cause", "must be one of the kinds of event in `y`: ", toString(dQuote(states, FALSE)),
      "; got ", deparse1(cause), "."
    )
  }
  number
}
