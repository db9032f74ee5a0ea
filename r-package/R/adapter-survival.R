# survival: coxph, its multi-state form, and survreg.
#
# survfit() and predict() read the training data back by name, and take whatever has that name now.
# So predictions are made from what the fit stores, and data that it lacks must first reproduce it.

adapt_coxph <- function(fit, caller) {
  fit <- checked_survival_fit(fit)
  hazards <- function(newdata) coxph_hazards(fit, newdata)
  curves <- function(newdata, times) proportional_curves(hazards(newdata), times)
  new_model(
    fit$terms,
    survival = if (is.null(fit$frail)) curves, own_grid = TRUE, hazards = hazards,
    risk = function(newdata) {
      frame <- predictor_frame(fit, newdata)
      list(risk = survival_linear(fit, frame), strata = frame_strata(fit, frame))
    },
    unchanged = function() reproduces(fit, training_frame(fit)),
    trouble = cox_trouble(fit, 20), subjects = called_subjects(fit), fitted_y = fit[["y"]],
    training = function() c(fitted_rows(fit), survival = function(times) curves(NULL, times))
  )
}

adapt_coxphms <- function(fit, caller) {
  fit <- checked_survival_fit(fit)
  refuse_offset(fit$terms)
  if (length(strata_columns(fit)) > 0) {
    refuse("has strata, for which survfit() gives no one curve for each subject. ", pass_curves)
  }
  new_model(
    fit$terms,
    incidence = function(newdata, times, cause) {
      frame <- predictor_frame(fit, newdata)
      plain <- utils::modifyList(fit, list(contrasts = NULL))
      if (!same_numbers(survival_design(plain, frame), survival_design(fit, frame))) {
        refuse("has contrasts that survfit() would not use. Refit it with this session's.")
      }
      fit$model <- proved_training_frame(fit)
      # survfit() of survival 3.8 fails on integers.
      for (k in grep("^\\(weights\\)$", names(fit$model))) fit$model[[k]] <- fit$model[[k]] + 0
      curves <- survival::survfit(fit, newdata = newdata, se.fit = FALSE)
      on_grid(as_incidence(curves, NULL, cause), times, start = 0)
    },
    own_grid = TRUE, causes = fit$states[-1], transitions = fit$transitions,
    unchanged = function() reproduces(fit, training_frame(fit)),
    trouble = cox_trouble(fit, 20), subjects = called_subjects(fit)
  )
}

adapt_survreg <- function(fit, caller) {
  fit <- checked_survival_fit(fit)
  curves <- function(location, strata, times) {
    stratum <- if (length(fit$scale) > 1) match_strata(strata, names(fit$scale)) else 1
    survreg_curves(fit, location, fit$scale[stratum], times)
  }
  new_model(
    fit$terms,
    survival = function(newdata, times) {
      frame <- predictor_frame(fit, newdata)
      curves(survival_linear(fit, frame), frame_strata(fit, frame), times)
    },
    risk = function(newdata) {
      frame <- predictor_frame(fit, newdata)
      list(risk = -survival_linear(fit, frame), strata = frame_strata(fit, frame))
    },
    unchanged = function() reproduces(fit, training_frame(fit)),
    trouble = survreg_trouble(fit), subjects = called_subjects(fit), fitted_y = fit[["y"]],
    training = function() {
      own <- fitted_rows(fit)
      own$risk <- -own$risk
      own$survival <- function(times) curves(-own$risk, own$strata, times)
      own
    }
  )
}

checked_survival_fit <- function(fit) {
  fit$terms <- with_functions(fit$terms)
  if (length(attr(fit$terms, "specials")$tt) > 0) {
    refuse(
      "has a tt() term, so it has no one risk score, and survival predicts no curves from it. ",
      pass_curves
    )
  }
  fit
}

# With few groups the frailties are coefficients like any other. With many they stand apart.
doubt_frailties <- function(fit) {
  if (!is.null(fit$frail)) {
    doubt(
      "has frailties, which are left out here, as for subjects of new groups. To score the ",
      "training subjects with theirs, which are in `fit$linear.predictors`, give no `newdata`."
    )
  }
}

strata_columns <- function(fit) {
  survival::untangle.specials(fit$terms, "strata")$vars
}

frame_strata <- function(fit, frame) {
  columns <- strata_columns(fit)
  if (length(columns) > 0) survival::strata(frame[columns], shortlabel = TRUE)
}

predictor_frame <- function(fit, newdata) {
  doubt_frailties(fit)
  terms <- stats::delete.response(fit$terms)
  frame <- stats::model.frame(terms, newdata, na.action = stats::na.pass)
  labels <- label_columns(frame)
  strata <- intersect(strata_columns(fit), names(fit$xlevels))
  frame <- with_levels(frame, fit$xlevels[setdiff(labels, strata)])
  stats::.checkMFClasses(attr(terms, "dataClasses"), frame)
  for (name in strata) {
    known <- fit$xlevels[[name]]
    frame[[name]] <- factor(known[match_strata(frame[[name]], known)], known)
  }
  frame
}

survival_design <- function(fit, frame) {
  # With strata, model.matrix() would use this session's contrasts and not the fit's.
  for (name in intersect(names(fit$contrasts), names(frame))) {
    if (is.character(frame[[name]])) frame[[name]] <- factor(frame[[name]])
    coding <- fit$contrasts[[name]]
    stats::contrasts(frame[[name]], if (is.matrix(coding)) ncol(coding)) <- coding
  }
  stats::model.matrix(fit, frame)
}

# With the offset, which predict.survreg() leaves out for new data.
survival_linear <- function(fit, frame) {
  offset <- stats::model.offset(frame)
  if (is.null(offset)) offset <- numeric(nrow(frame))
  if (length(fit$coefficients) == 0) {
    return(offset)
  }
  x <- survival_design(fit, frame)
  if (!is.null(fit$frail)) x <- x[, !grepl("frailty[.a-z]*\\(", colnames(x)), drop = FALSE]
  linear_predictor(x, fit$coefficients) + offset
}

# The training data as they are now. A frame that the fit stores would not show what has changed.
training_frame <- function(fit) {
  fit$model <- NULL
  scope <- new.env(parent = environment(fit$terms))
  for (name in Filter(function(name) !exists(name, scope), all.vars(fit$call$data))) {
    scope[[name]] <- or_null(getExportedValue("survival", name)) # as if it were still attached
  }
  environment(fit$terms) <- scope
  frame <- or_null(stats::model.frame(fit))
  if (!inherits(fit, "survreg") || is.null(frame)) {
    return(frame)
  }
  # Its frame lacks the clusters, and so keeps the rows that were dropped for a missing one.
  frame[!rownames(frame) %in% names(fit$na.action), , drop = FALSE]
}

reproduces <- function(fit, frame) {
  if (is.null(frame)) {
    return(NA)
  }
  isTRUE(or_null({
    y <- stats::model.response(frame)
    same_y <- is.null(fit$y) || same_numbers(y, fit$y) || same_numbers(survival::aeqSurv(y), fit$y)
    linear <- if (inherits(fit, "coxphms")) {
      by_transition <- matrix(c(0, fit$coefficients)[fit$cmap + 1], nrow(fit$cmap))
      x <- survival_design(fit, frame)
      own <- seq_len(nrow(by_transition)) <= ncol(x) # the rest scale a shared baseline
      each <- apply(by_transition, 2, function(b) linear_predictor(x, b[own]) + sum(b[!own]))
      each[stacked_rows(fit)]
    } else {
      survival_linear(fit, frame)
    }
    same_y && same_but_for_shift(linear, fit$linear.predictors) && same_weights(fit, frame)
  }))
}

# The row and the transition of each linear predictor of a multi-state fit. survival 3.8 numbers
# alike the transitions that share a baseline, but their rows start afresh with each.
stacked_rows <- function(fit) {
  rows <- fit$rmap
  if (max(rows[, 2]) < ncol(fit$cmap)) {
    run <- cumsum(c(TRUE, diff(rows[, 1]) <= 0 | diff(rows[, 2]) != 0))
    rows[, 2] <- order(fit$smap[1, ])[run]
  }
  rows
}

# Only a multi-state fit is made to predict with the weights that are read back.
same_weights <- function(fit, frame) {
  if (!inherits(fit, "coxphms")) {
    return(TRUE)
  }
  weights <- stats::model.weights(frame)
  if (is.null(fit$weights)) {
    return(all(weights == 1))
  }
  same_numbers(weights, fit$weights) || same_numbers(weights[fit$rmap[, 1]], fit$weights)
}

proved_training_frame <- function(fit) {
  if (!is.null(fit$model)) {
    return(fit$model)
  }
  frame <- training_frame(fit)
  if (!isTRUE(reproduces(fit, frame))) refuse_lost_data(fit, found = !is.null(frame))
  frame
}

refuse_lost_data <- function(fit, found) {
  name <- if (is.language(fit$call$data)) paste0(" `", deparse1(fit$call$data), "`")
  refuse(
    "needs its training data", name, ", and they ",
    if (found) "have changed since the fit, as in a loop" else "cannot be read back",
    ". Fit it with `model = TRUE`, or ", if (inherits(fit, "survreg")) {
      "give `newdata`."
    } else {
      "pass survfit(fit, newdata = ) as made right after the fit."
    }
  )
}

# Without `newdata`, those of the training rows.
coxph_hazards <- function(fit, newdata) {
  if (!is.null(fit$frail)) {
    refuse("has frailties, with which survival predicts no curves. Use uno() or harrell().")
  }
  if (!is.null(newdata)) doubt_replaced_coefficients(fit) # as fitted_rows() does otherwise
  training <- cox_training(fit)
  strata <- if (is.null(training$strata)) rep("all", fit$n) else unpadded(training$strata)
  cox <- fixed_cox(training$y, fit$linear.predictors, strata, fit$weights, fit$method)
  if (training$read_back && !same_risk_sets(cox, fit)) refuse_lost_data(fit, found = TRUE)
  known <- unique(strata)
  if (is.null(newdata)) {
    linear <- unname(fit$linear.predictors)
    return(proportional_hazards(cox_baselines(cox, known), linear, match(strata, known)))
  }
  frame <- predictor_frame(fit, newdata)
  own <- frame_strata(fit, frame)
  stratum <- if (is.null(own)) rep(1, nrow(frame)) else match_strata(own, known)
  linear <- survival_linear(fit, frame) - training$centre
  proportional_hazards(cox_baselines(cox, known), linear, stratum)
}

# What the baseline needs: the outcomes, the strata, and the centre of the linear predictors, which
# includes the mean offset.
cox_training <- function(fit) {
  y <- fit[["y"]]
  has_strata <- length(strata_columns(fit)) == 0 || !is.null(fit[["strata"]])
  if (all(!is.null(y), has_strata, length(offset_terms(fit$terms)) == 0)) {
    centre <- linear_predictor(rbind(as.double(fit$means)), fit$coefficients)
    return(list(y = y, strata = fit[["strata"]], centre = centre, read_back = FALSE))
  }
  frame <- proved_training_frame(fit)
  if (is.null(y)) y <- frame_outcome(fit, frame)
  list(
    y = y, strata = frame_strata(fit, frame), read_back = is.null(fit$model),
    centre = mean(survival_linear(fit, frame) - fit$linear.predictors)
  )
}

# Martingale residuals depend on every outcome and on who shares a stratum with whom. Those of a
# penalised fit are wrong with strata (survival 3.5), so there the counts of pairs stand in.
same_risk_sets <- function(cox, fit) {
  if (inherits(fit, "coxph.penal")) {
    return(same_numbers(cox$concordance[1:5], fit$concordance[1:5]))
  }
  same_numbers(cox$residuals, fit$residuals)
}

# The `density` of the errors, and the transformation `trans` of time with its derivative.
survreg_family <- function(fit) {
  known <- survival::survreg.distributions
  family <- if (is.character(fit$dist)) known[[fit$dist]] else fit$dist
  if (is.null(family$trans)) family[c("trans", "dtrans")] <- c(identity, function(time) 1)
  if (!is.null(family$dist)) family$density <- known[[family$dist]]$density
  family
}

survreg_curves <- function(fit, location, scale, times) {
  family <- survreg_family(fit)
  transformed <- family$trans(times)
  # The second column is the upper tail itself, which keeps its precision near 0.
  survival_at <- function(time) {
    z <- (time - location) / scale
    ifelse(z == -Inf, 1, family$density(z, fit$parms)[, 2])
  }
  list(values = vapply(transformed, survival_at, location, USE.NAMES = FALSE), times = times)
}
