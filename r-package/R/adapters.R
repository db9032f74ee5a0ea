# What the package knows about a fitted model, and which library's adapter says it.

# An adapter turns a fit into this record. Whatever it leaves NULL, the model cannot give.
#
# formula    The formula or terms that the fit stores, after with_functions().
# predictors The expressions that it evaluates in new data.
# scope      Where those find their functions and other names.
# outcome    function(): the formula whose left side is the outcome.
# survival   function(newdata, times): `values`, subjects by times, and their `times`. The values
#            are the model's own probabilities, and not just in their order. Curves that merely
#            stay level after their training data have an `end`: the first time that any does so.
# own_grid   Whether `times` may be NULL, for the model's own grid.
# hazards    function(newdata): for a Cox model, the proportional_hazards() behind those curves.
# incidence  function(newdata, times, cause): the same for one of the `causes`.
# risk       function(newdata): `risk`, and the `strata` outside which it cannot be compared.
# unchanged  function(): whether the data and names that the fit reads back still reproduce it;
#            NA if that cannot be tested.
# trouble    Why the fit may not have converged.
# subjects   The expressions that it was given as `id` and `cluster`.
# transitions For a multi-state model, how often each state led to each other.
# fitted_y   The outcomes that it stores.
# training   function(): of the rows that it was fitted on, `y`, `risk`, `survival(times)`, and any
#            `strata`, `weights`, `cluster` and `id`; and the rows `dropped` before.
new_model <- function(formula = NULL, predictors = predictor_terms(formula),
                      scope = if (is.null(formula)) emptyenv() else environment(formula),
                      outcome = function() formula, survival = NULL, own_grid = FALSE,
                      incidence = NULL, causes = NULL, risk = NULL, unchanged = function() NA,
                      trouble = NULL, subjects = NULL, transitions = NULL, fitted_y = NULL,
                      training = NULL, hazards = NULL) {
  structure(mget(names(formals())), class = "survconcord_model")
}

# The first of the fit's classes that has an adapter decides. `caller` is where the names in a
# call are looked up if the fit has no environment of its own.
adapt <- function(fit, caller) {
  known <- intersect(class(fit), names(adapters()))
  if (length(known) > 0) adapters()[[known[1]]](fit, caller) else adapt_by_method(fit, caller)
}

adapters <- function() {
  list(
    coxph = adapt_coxph, coxphms = adapt_coxphms, survreg = adapt_survreg,
    cph = adapt_cph, psm = adapt_psm,
    CauseSpecificCox = adapt_csc, FGR = adapt_fgr, riskRegression = adapt_absolute_risk,
    selectCox = adapt_selected, selectFGR = adapt_selected,
    flexsurvreg = adapt_flexsurv, fmsm = adapt_fmsm, rfsrc = adapt_rfsrc,
    svycoxph = adapt_survey, svysurvreg = adapt_survey,
    prodlim = adapt_prodlim, ranger = adapt_ranger, gbm = adapt_gbm,
    glmnet = adapt_glmnet, cv.glmnet = adapt_glmnet,
    constparty = adapt_partykit, cforest = adapt_partykit,
    aalen = adapt_timereg, cox.aalen = adapt_timereg, comprisk = adapt_timereg
  )
}

# An adapter's two ways to object. The pieces continue "`surv` is a <coxph> that".
refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "survconcord_refusal"))
}

doubt <- function(...) {
  warning(warningCondition(paste0(...), class = "survconcord_doubt"))
}

pass_curves <- "Compute the predictions yourself, and pass them as a matrix, with `times`."

# Runs an adapter's code, so that whatever goes wrong names the argument and the model.
on_behalf_of <- function(source, code) {
  subject <- paste0("is a <", source$class, "> that ")
  withCallingHandlers(
    tryCatch(code, error = function(error) {
      if (inherits(error, "survconcord_error")) stop(error)
      reason <- conditionMessage(error)
      if (!inherits(error, "survconcord_refusal")) {
        reason <- paste0("fails to predict for `newdata` (", trimws(reason), "). ", pass_curves)
      }
      input_error(source$argument, subject, reason)
    }),
    survconcord_doubt = function(warning) {
      message <- paste0("`", source$argument, "` ", subject, conditionMessage(warning))
      raise_warning("model_warning", message)
      invokeRestart("muffleWarning")
    }
  )
}

# Loading a package also registers its methods, for a fit that came from readRDS().
need_package <- function(package) {
  if (!requireNamespace(package, quietly = TRUE)) {
    refuse("needs the package ", package, ", which is not installed.")
  }
}

or_null <- function(code) {
  tryCatch(suppressWarnings(code), error = function(error) NULL)
}
