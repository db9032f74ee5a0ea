# A fitted model as something that the core can ask for curves, at the times that it needs.

# The most values in the baseline hazards of all strata, on their joint grid.
largest_baseline <- 2^24

# As py_prediction(), but no matrix is made of a fitted model's curves.
py_model <- function(argument, given, held) {
  model <- given$predictions[[argument]]
  if (!is_model(model) || is.null(c(model$survival, model$incidence))) {
    return(py_prediction(given, argument))
  }
  on_behalf_of(model$source, {
    predict <- predictor_of(model, given$cause)
    check_newdata_subjects(given$y, model, curves = TRUE)
    ask <- function(rows, times) curves_of_rows(model, predict, rows, times, given)
    curves <- if (!is.null(model$hazards)) py_cox_curves(model, ask, given$options$at)
    if (is.null(curves)) {
      grid <- if (model$own_grid) predict(take_rows(model$newdata, 1:2), NULL)$times
      callback <- function(...) holding_warnings(held, on_behalf_of(model$source, ask(...)))
      curves <- py_call(
        "asked_curves", py_array(c(grid, given$options$at), argument),
        py_function(callback, argument), nrow(model$newdata)
      )
    }
    list(values = curves)
  })
}

# Many models have no prediction past their training data, and some none at time 0. No result
# depends on a time past the last horizon.
curves_of_rows <- function(model, predict, rows, times, given) {
  times <- pmin(times, max(given$options$at))
  asked <- unique(times[times > 0 | min(stop_times(given$y)) == 0])
  values <- matrix(as.numeric(is.null(given$cause)), length(rows), length(times))
  if (length(asked) > 0) {
    taken <- rep_len(rows, max(length(rows), 2)) # for one row, some libraries drop a dimension
    curves <- predict(take_rows(model$newdata, taken), asked)
    check_predicted(curves$values, taken, asked)
    check_horizons(given, NULL, curves)
    column <- match(times, asked)
    values[, !is.na(column)] <- curves$values[seq_along(rows), column[!is.na(column)]]
  }
  values
}

# NULL if there are too many strata.
py_cox_curves <- function(model, ask, at) {
  hazards <- model$hazards(model$newdata)
  grid <- c(hazards$grid[hazards$grid < max(at)], max(at))
  if (length(hazards$baselines) * as.double(length(grid)) > largest_baseline) {
    return(NULL)
  }
  check_predicted(cbind(hazards$ratio), seq_len(nrow(model$newdata)))
  ask(which(!duplicated(hazards$stratum)), at) # for its checks that each stratum reaches that far
  baseline <- do.call(rbind, lapply(hazards$baselines, hazard_at, grid))
  py_call(
    "cox_curves", py_array(grid, "at"), py_array(baseline, "models"),
    py_positions(hazards$stratum, "models"), py_array(hazards$ratio, "models")
  )
}
