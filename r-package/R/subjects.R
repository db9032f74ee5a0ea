# Who is who. Predictions are paired with outcomes by position; these check what can be checked.

# `given` is the object that the user passed, where `values` were taken out of it.
check_subjects <- function(y, values, argument, given = values) {
  if (is.data.frame(given)) {
    for (column in Filter(survival::is.Surv, given)) check_same_order(y, column, argument)
  }
  labels <- if (is.null(dim(values))) names(values) else rownames(values)
  countable <- is.numeric(values) && NCOL(values) != nrow(y) # and not transposed
  if (countable && NROW(values) < nrow(y)) {
    input_error(
      argument, "has predictions for ", NROW(values), " subjects, but `y` has ", nrow(y), ". If ",
      "the model left out rows with missing values, leave the same rows out of `y`."
    )
  }
  check_labels(rownames(y), labels, argument)
}

check_newdata_subjects <- function(y, model, curves) {
  newdata <- model$newdata
  check_row_count(newdata, "newdata", nrow(y))
  check_labels(rownames(y), rownames(newdata), "newdata")
  if (length(model$formula) == 3 && all(all.vars(model$formula[[2]]) %in% names(newdata))) {
    own <- or_null(outcome_in(newdata, model$formula))
    check_same_order(y, own, "newdata")
    if (check_same_outcome(y, own, curves)) {
      return(invisible())
    }
  }
  if (curves) check_same_unit(y, model$fitted_y)
}

# Another unit of time changes the length of follow-up and the time for each event alike. A shorter
# study changes only the first, and a cohort at lower risk only the second.
check_same_unit <- function(y, fitted) {
  if (!isTRUE(attr(fitted, "type") %in% c("right", "counting"))) {
    return(invisible())
  }
  spans <- function(outcome) {
    time <- stop_times(outcome)
    entry <- if (has_entry(outcome)) outcome[, "start"] else 0
    c(max(time), sum(time - entry) / sum(outcome[, "status"] > 0))
  }
  ratios <- spans(y) / spans(fitted)
  if (all(is.finite(ratios)) && (all(ratios > 4) || all(ratios < 1 / 4))) {
    doubt(
      "was fitted on follow-up to time ", format(spans(fitted)[1]), ", but that of these subjects ",
      "runs to ", format(spans(y)[1]), ". Check that both are in one unit of time."
    )
  }
}

# A model may be scored on another outcome than its `own`, but not by mistake. Returns whether it
# has found another unit of time.
check_same_outcome <- function(y, own, curves) {
  if (!survival::is.Surv(own) || !identical(dim(own), dim(y)) || has_entry(own) != has_entry(y)) {
    return(FALSE)
  }
  ratio <- sum(stop_times(y)) / sum(stop_times(own))
  if (!same_numbers(stop_times(own) * ratio, stop_times(y))) {
    return(FALSE)
  }
  if (rescaled <- curves && !same_numbers(ratio, 1)) {
    doubt("was fitted in another unit of time: those of `y` are ", format(ratio), " times its own.")
  }
  check_not_reversed(y[, "status"] > 0, own[, "status"] > 0)
  rescaled
}

# Where `y` has no event, Surv() may only have misread a status that is coded 1 and 2.
check_not_reversed <- function(event, own) {
  if (isTRUE(any(event) && all(event != own))) {
    doubt("takes for events those whom `y` has censored, and the reverse.")
  }
}

check_labels <- function(own, theirs, argument) {
  if (length(own) != length(theirs) || !any(own != theirs, na.rm = TRUE)) {
    return(invisible())
  }
  first <- which(own != theirs)[1]
  problem <- paste0(
    "has \"", theirs[first], "\" at position ", first, ", where `y` has \"", own[first],
    "\". Subjects are paired by position: put both in one order, or remove the names."
  )
  # 1, 2, 3, ... is what R numbers any rows with, so it may not name anyone.
  numbered <- any(vapply(list(own, theirs), identical, TRUE, as.character(seq_along(own))))
  reordered <- identical(sort(own), sort(theirs))
  if (reordered && !numbered) {
    input_error(argument, problem, position = first)
  }
  if (reordered || (!numbered && any(own %in% theirs))) {
    raise_warning("order_warning", paste0("`", argument, "` ", problem))
  }
}

# `other` is the outcome that came with the predictions.
check_same_order <- function(y, other, argument) {
  if (!survival::is.Surv(other) || !identical(dim(other), dim(y))) {
    return(invisible())
  }
  times <- lapply(list(y, other), function(outcome) unname(unclass(outcome)[, ncol(y) - 1]))
  if (!identical(times[[1]], times[[2]]) && identical(sort(times[[1]]), sort(times[[2]]))) {
    raise_warning("order_warning", paste0(
      "`", argument, "` holds the times of `y` in another order. Subjects are paired by position, ",
      "so put both in one order."
    ))
  }
}
