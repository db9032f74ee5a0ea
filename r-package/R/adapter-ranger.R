# ranger. A forest keeps its formula only in its call, and as a rule not the levels of its factors.

adapt_ranger <- function(fit, caller) {
  need_package("ranger")
  if (!identical(fit$treetype, "Survival")) {
    refuse("is no survival forest: its type is ", fit$treetype, ".")
  }
  if (looks_like_integer64(unlist(fit$forest$split.values))) {
    refuse("was grown on an integer64 column, which it misread. Refit it after as.numeric().")
  }
  call <- or_null(match.call(ranger::ranger, fit$call))
  predict <- function(newdata) {
    # Survival predictions are not random, but without a seed ranger draws one from R's stream.
    stats::predict(fit, data = with_forest_levels(fit, newdata, call, caller), seed = 1)
  }
  new_model(
    predictors = lapply(fit$forest$independent.variable.names, as.name),
    outcome = function() forest_formula(fit, call, caller),
    survival = function(newdata, times) {
      on_grid(ranger_curves(predict(newdata), "surv"), times, start = 1)
    },
    own_grid = TRUE,
    # The summed cumulative hazard: the score behind ranger's own prediction error.
    risk = function(newdata) list(risk = rowSums(predict(newdata)$chf)),
    unchanged = function() {
      grown_on(fit, called_formula(call, caller), named_data(call, caller))
    }
  )
}

ranger_curves <- function(prediction, argument) {
  if (!identical(prediction$treetype, "Survival")) {
    input_error(argument, "must come from a survival forest; got ", prediction$treetype, ".")
  }
  list(values = prediction$survival, times = prediction$unique.death.times)
}

forest_formula <- function(fit, call, caller) {
  formula <- called_formula(call, caller)
  if (!is.null(formula) && !is_written_out(call$formula)) {
    check_named_formula(call$formula, formula, grown_on(fit, formula, named_data(call, caller)))
  }
  formula
}

# Whether the outcomes in `data` give the forest's grid and its out-of-bag error.
grown_on <- function(fit, formula, data) {
  if (is.null(data) || is.null(formula)) {
    return(NA)
  }
  y <- or_null(outcome_in(data, formula))
  if (!survival::is.Surv(y) || nrow(y) != fit$num.samples) {
    return(FALSE)
  }
  risk <- if (is.matrix(fit$chf)) rowSums(fit$chf) else 0
  if (!all(fit$unique.death.times %in% y[, 1])) {
    FALSE
  } else if (isTRUE(all(risk > 0))) {
    gives_forest_error(fit, y, risk)
  } else {
    gives_forest_steps(fit, y) # someone was never out of the bag
  }
}

# The hazards step at the times of the events that were drawn, which are nearly always all.
gives_forest_steps <- function(fit, y) {
  total <- Reduce(`+`, Filter(length, unlist(fit$forest$chf, recursive = FALSE)))
  steps <- fit$unique.death.times[diff(c(0, total)) > 0]
  events <- y[y[, 2] == 1, 1]
  all(steps %in% events) && (all(events %in% steps) || NA)
}

gives_forest_error <- function(fit, y, risk) {
  own <- survival::concordancefit(y, risk, reverse = TRUE, timefix = FALSE, std.err = FALSE)
  # ranger has its own rule for an event and a censoring at one time.
  at_time <- rowsum(cbind(y[, 2], 1 - y[, 2]), y[, 1])
  slack <- sum(at_time[, 1] * at_time[, 2]) / sum(own$count[1:3])
  isTRUE(abs(1 - own$concordance - fit$prediction.error) <= slack + 1e-8)
}

# ranger splits on a factor's codes, so other levels in `newdata` would silently mean other groups.
with_forest_levels <- function(fit, newdata, call, caller) {
  newdata <- newdata[fit$forest$independent.variable.names]
  newdata <- with_levels(newdata, fit$forest$covariate.levels)
  stored <- names(Filter(Negate(is.null), fit$forest$covariate.levels))
  data <- named_data(call, caller)
  labels <- c(label_columns(newdata), label_columns(data))
  unknown <- setdiff(intersect(labels, names(newdata)), stored)
  if (length(unknown) == 0) {
    return(newdata)
  }
  if (all(unknown %in% names(data)) && isTRUE(grown_on(fit, called_formula(call, caller), data))) {
    for (name in setdiff(unknown, label_columns(data))) refuse_factor(name)
    return(with_levels(newdata, lapply(data[unknown], function(x) levels(as.factor(x)))))
  }
  doubt(
    "does not store the levels of `", unknown[1], "`, and its training data are not at hand. The ",
    "result is right only if `newdata` has the same levels in the same order. A forest grown with ",
    "`respect.unordered.factors = \"order\"` stores them."
  )
  newdata
}
