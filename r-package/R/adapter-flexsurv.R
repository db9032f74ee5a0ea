# flexsurv: flexsurvreg and flexsurvspline, and fmsm() of one such model for each competing cause.

adapt_flexsurv <- function(fit, caller) {
  fit <- checked_flexsurv_fit(fit)
  new_model(
    fit$covdata$terms,
    survival = function(newdata, times) {
      # One time at once, since summary() copies the covariates for each. Without any covariates it
      # gives one value for all.
      at_time <- function(time) {
        rep_len(summary(fit, newdata, t = time, ci = FALSE, tidy = TRUE)$est, nrow(newdata))
      }
      list(values = vapply(times, at_time, numeric(nrow(newdata))), times = times)
    },
    trouble = flexsurv_trouble(fit), fitted_y = fit$data$m[[1]]
  )
}

adapt_fmsm <- function(fit, caller) {
  fit[] <- lapply(fit, checked_flexsurv_fit)
  transitions <- attr(fit, "trans")
  if (!all(is.na(transitions[-1, ]))) {
    refuse("has transitions out of more than its first state, so it is not of competing risks.")
  }
  new_model(
    predictors = do.call(c, lapply(unname(fit), function(one) predictor_terms(one$covdata$terms))),
    scope = environment(fit[[1]]$covdata$terms),
    incidence = function(newdata, times, cause) {
      of_subject <- function(row) {
        each <- flexsurv::pmatrix.fs(fit, t = times, newdata = newdata[row, , drop = FALSE])
        vapply(if (is.list(each)) each else list(each), function(p) p[1, cause], 0)
      }
      list(values = do.call(rbind, lapply(seq_len(nrow(newdata)), of_subject)), times = times)
    },
    causes = colnames(transitions)[-1], trouble = unlist(lapply(fit, flexsurv_trouble))
  )
}

checked_flexsurv_fit <- function(fit) {
  need_package("flexsurv")
  if (is.null(fit$covdata$terms)) refuse("comes from an old flexsurv. Fit it again.")
  if (!is.null(fit$call[["bhazard"]])) {
    refuse("has a `bhazard`, so it predicts relative survival, and not survival. ", pass_curves)
  }
  fit$covdata$terms <- with_functions(fit$covdata$terms)
  for (formula in fit$all.formulae) refuse_offset(formula)
  fit
}

flexsurv_trouble <- function(fit) {
  if (isTRUE(fit$opt$convergence != 0)) "optim() reports that it did not"
}
