# The rows that a model of survival or rms was fitted on, for its apparent performance.

called_subjects <- function(fit) {
  list(id = fit$call[["id"]], cluster = fit$call[["cluster"]])
}

cluster_term <- function(formula) {
  terms <- stats::terms(formula, specials = "cluster", allowDotAsName = TRUE)
  place <- attr(terms, "specials")$cluster
  if (length(place) == 1) attr(terms, "variables")[[place + 1]][[2]]
}

# The data are read back only for what the fit does not store.
fitted_rows <- function(fit) {
  doubt_replaced_coefficients(fit)
  subjects <- Filter(Negate(is.null), called_subjects(fit))
  own <- list(
    y = fit[["y"]], risk = as.vector(fit$linear.predictors), strata = fit[["strata"]],
    weights = unname(fit[["weights"]]), dropped = fit$na.action
  )
  lacks_strata <- length(strata_columns(fit)) > 0 && is.null(own$strata)
  stored <- all(!is.null(own$y), !lacks_strata, length(subjects) == 0)
  if (stored) own else with_rows_read_back(own, fit, subjects)
}

with_rows_read_back <- function(own, fit, subjects) {
  frame <- proved_training_frame(fit)
  if (is.null(own$y)) own$y <- frame_outcome(fit, frame)
  own["strata"] <- list(frame_strata(fit, frame))
  for (name in names(subjects)) {
    own[[name]] <- frame[[paste0("(", name, ")")]]
    if (is.null(own[[name]])) own[[name]] <- read_back(fit, subjects[[name]], frame, name)
  }
  if (is.null(fit$model)) {
    same <- if (inherits(fit, "coxph")) same_pairs(fit, own) else same_survreg(fit, own, frame)
    if (!same) refuse_lost_data(fit, found = TRUE)
  }
  own
}

frame_outcome <- function(fit, frame) {
  y <- stats::model.response(frame)
  if (inherits(fit, "coxph") && !isFALSE(fit$timefix)) survival::aeqSurv(y) else y
}

# survival's model.frame() methods leave some of the call's arguments out.
read_back <- function(fit, written, frame, name) {
  scope <- environment(fit$terms)
  data <- named_data(fit$call, scope)
  rows <- if (is.null(data)) as.integer(rownames(frame)) else match(rownames(frame), rownames(data))
  values <- or_null(eval(written, data, scope)[rows])
  if (length(values) != nrow(frame) || anyNA(values)) {
    refuse("has a `", name, "` that cannot be read back. Fit it with `model = TRUE`.")
  }
  values
}

# Strata and clusters do not enter the linear predictors, but the fit's own concordance shows them.
same_pairs <- function(fit, own) {
  again <- survival::concordancefit(
    own$y, own$risk, own$strata, own[["weights"]],
    cluster = own[["cluster"]], reverse = TRUE, timefix = FALSE
  )
  same <- same_numbers(colSums(rbind(again$count)), fit$concordance[1:5])
  same && (is.null(own[["cluster"]]) || same_numbers(sqrt(again$var), fit$concordance[7]))
}

# A survreg's strata show in its likelihood, and its clusters in its robust variance.
same_survreg <- function(fit, own, frame) {
  if (length(fit$scale) > 1 && attr(own$y, "type") == "right") {
    scale <- fit$scale[match(unpadded(own$strata), unpadded(names(fit$scale)))]
    family <- survreg_family(fit)
    time <- own$y[, "time"]
    at <- family$density((family$trans(time) - own$risk) / scale, fit$parms)
    each <- log(ifelse(own$y[, "status"] == 1, at[, 3] / scale * family$dtrans(time), at[, 2]))
    if (!is.null(own[["weights"]])) each <- each * own$weights
    if (!same_numbers(sum(each), fit$loglik[2])) {
      return(FALSE)
    }
  }
  if (is.null(own[["cluster"]]) || is.null(fit$naive.var)) {
    return(TRUE)
  }
  fit$model <- frame
  fit$na.action <- NULL
  estimated <- diag(fit$var) > 0
  # survival 3.5 leaves the weights out of that variance, but other versions need not.
  any(vapply(c(FALSE, TRUE), function(weighted) {
    changes <- rowsum(stats::residuals(fit, "dfbeta", weighted = weighted), own$cluster)
    same_numbers((colSums(changes^2) / diag(fit$var))[estimated], rep(1, sum(estimated)))
  }, TRUE))
}

rms_rows <- function(fit) {
  doubt_replaced_coefficients(fit)
  if (is.null(fit[["y"]]) || is.null(fit$linear.predictors)) {
    refuse("does not store its outcomes. Fit it with `y = TRUE`, or give `newdata`.")
  }
  if (!is.null(cluster_term(fit$sformula)) || !is.null(fit$clusterInfo)) {
    refuse("does not store its clusters. Give its training data as `newdata`, with `cluster`.")
  }
  list(
    y = fit[["y"]], risk = as.vector(fit$linear.predictors), strata = fit[["strata"]],
    weights = unname(fit[["weights"]]),
    dropped = if (length(fit$na.action$omit) > 0) structure(fit$na.action$omit, class = "omit")
  )
}
