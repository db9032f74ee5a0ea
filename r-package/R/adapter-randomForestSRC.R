# randomForestSRC. A forest reads the two columns that its formula names as they stand, whatever
# else is written there: the status 0 is censored, and every other number is a cause.

adapt_rfsrc <- function(fit, caller) {
  need_package("randomForestSRC")
  check_rfsrc(fit)
  codes <- sort(fit$event.info$event.type) # the order of its incidence curves
  curves <- function(newdata, times, values_of, start) {
    predicted <- rfsrc_prediction(fit, newdata)
    values <- matrix(values_of(predicted), nrow(newdata))
    read <- on_grid(list(values = values, times = predicted$time.interest), times, start)
    utils::modifyList(read, list(end = max(fit$yvar[[1]])))
  }
  model <- new_model(
    rfsrc_formula(fit, codes), lapply(fit$xvar.names, as.name),
    fitted_y = survival::Surv(fit$yvar[[1]], fit$yvar[[2]] != 0)
  )
  if (fit$family == "surv") {
    model$survival <- function(newdata, times) curves(newdata, times, function(p) p$survival, 1)
    # The ensemble mortality: the score behind the forest's own prediction error.
    model$risk <- function(newdata) list(risk = c(rfsrc_prediction(fit, newdata)$predicted))
  } else {
    model$causes <- as.character(codes)
    model$incidence <- function(newdata, times, cause) {
      curves(newdata, times, function(p) p$cif[, , match(cause, model$causes)], 0)
    }
  }
  model
}

check_rfsrc <- function(fit) {
  if (!fit$family %in% c("surv", "surv-CR")) {
    refuse("is no survival forest: its family is ", fit$family, ".")
  }
  if (!inherits(fit, "grow")) {
    refuse(
      "holds predictions. Pass the forest itself with `newdata`, or these predictions' ",
      "`survival`, or one cause of their `cif`, with their `time.interest` as `times`."
    )
  }
  status <- fit$yvar[[2]]
  if (is.factor(status) || (fit$family == "surv-CR" && all(status != 0))) {
    doubt(
      "took nobody for censored, and each value of `", fit$yvar.names[2], "` for a cause. If some ",
      "were censored, grow it again on a numeric status that is 0 for them."
    )
  }
}

rfsrc_formula <- function(fit, codes) {
  columns <- lapply(fit$yvar.names, as.name)
  outcome <- bquote(
    survival::Surv(.(columns[[1]]), factor(as.numeric(.(columns[[2]])), .(c(0, codes))))
  )
  stats::as.formula(call("~", outcome, 1), baseenv())
}

rfsrc_prediction <- function(fit, newdata) {
  factors <- fit$forest$xvar.factor
  levels <- stats::setNames(
    as.list(c(factors$levels, factors$order.levels)), c(factors$factor, factors$order)
  )
  newdata <- with_levels(newdata[fit$xvar.names], levels)
  for (name in setdiff(label_columns(newdata), names(levels))) refuse_factor(name)
  # The predictions are not random, but without a seed it draws one from R's stream.
  stats::predict(fit, newdata, seed = -1)
}
