#' Concordance of predicted survival curves
#'
#' A pair is comparable when one subject, the case, has an event while the other is still under
#' observation. It is concordant when the case has the lower predicted survival *at the time of
#' that event*, so curves may cross. `antolini()` counts every comparable pair once, and so depends
#' on the censoring. `td_uno()` weights each pair by the inverse square of G, the probability of
#' being uncensored at that time, and estimates the value that uncensored data would give.
#'
#' @section Fitted models:
#' `td_uno(fit, newdata = test)` reads the outcomes from `test` with the model's formula.
#' `td_uno(y, fit, newdata = test)` takes them from `y` instead.
#'
#' | Model | Curves, unless `times` sets the grid | Risk score |
#' |---|---|---|
#' | `coxph` | at the training data's event times | the linear predictor |
#' | rms's `cph` | at the scored event times | the linear predictor |
#' | `survreg`, rms's `psm` | at the scored event times | minus the linear predictor |
#' | `ranger` | on the forest's grid | the summed cumulative hazard |
#' | flexsurv's `flexsurvreg` and `flexsurvspline` | at the scored event times | none |
#' | randomForestSRC's `rfsrc` | at the scored event times | the ensemble mortality |
#' | partykit's `ctree` and `cforest` | at the training data's times | none |
#' | `gbm` | none | the linear predictor |
#' | `prodlim`; timereg's `aalen`, `cox.aalen` and `prop.odds` | at the scored event times | none |
#' | any with a `pec::predictSurvProb()` method | at the scored event times | none |
#' | any with a `riskRegression::predictRisk()` method | at the scored event times | none |
#'
#' A model is scored only on what can be shown about it. It is refused, with a way to pass its
#' predictions instead, if it has a `tt()` term or an offset that would be lost, or
#' if data, a formula or a setting that it reads back by name have changed since the fit. It gets a
#' warning if that cannot be checked, or if it may not have converged. A stratified `coxph` needs
#' its training data for curves: fit it with `model = TRUE` if they will change or be gone.
#' Otherwise one change goes unseen, as it does in `survfit()`: strata that swap their labels there.
#'
#' Without start times, a model's `cluster` or `id` is not taken over for `newdata`. If it repeats
#' there, a warning asks for `cluster`; `cluster = NULL` says that the rows are independent.
#'
#' The curves of a model with `strata()` terms are comparable across strata, so all pairs count
#' unless you give `strata`. Its linear predictors are not, so [uno()] and [harrell()] form pairs
#' within the model's strata, and within yours as well if you give some. The curves are held as one
#' matrix: give a coarser `times` when there are very many subjects and events.
#'
#' @section Delayed entry and start/stop rows:
#' With `Surv(start, stop, event)` a row is observed after its start and up to its stop, and has its
#' own score or curve. `id` says whose each row is, so that errors are by subject; a `coxph` fit
#' brings its own `id` and `cluster`, which are read from `newdata`. A model's curve for a row is
#' that of the row's covariates from time 0, and never conditional on reaching the row's start:
#' conditional curves would make late entrants look healthier, so do not pass them.
#'
#' @param y The outcomes, as `Surv(time, event)`, `Surv(start, stop, event)` or a `prodlim::Hist()`;
#'   a formula, as for [harrell()]; or a fitted model.
#' @param surv Predicted survival: a matrix or data frame with a row for each subject and a column
#'   for each of `times`; a function that maps a vector of times to such a matrix;
#'   `survfit(fit, newdata = )`, glmnet's `survfit(newx = )` or the `summary()` of either; a list
#'   with a `survfit` for each subject; a ranger or timereg prediction; tidymodels' `.pred` column,
#'   or the data frame that holds it; or a fitted model. Rows are paired with `y` by position.
#' @param times The increasing grid of the curves. A fitted model needs none; if you give one, it
#'   should hold any `at` and `tmin`.
#' @param ... Must be empty: the options are given by their full names.
#' @param data With a formula, the data frame that holds its variables. `weights`, `strata`,
#'   `cluster` and `id` may then name its columns.
#' @param newdata With a fitted model, the data frame of the subjects to score it on. Without it,
#'   Cox and parametric models get their apparent performance; see [harrell()]. `weights`, `strata`,
#'   `cluster` and `id` may name its columns, but a variable of yours with that name comes first.
#' @param na.action By default a missing value is an error. [na.omit()] drops the rows that lack an
#'   outcome, a prediction, a predictor, a weight or a label. A message and the printed result say
#'   which, and the result's `na.action` holds them.
#' @param tmax Events after this time are not cases. The convention decides about events at it.
#' @param censoring Where G comes from. `NULL` is Kaplan-Meier on `y`, and `"by_risk"` the same
#'   within groups of predicted risk, for censoring or entry that depends on it. A `Surv` object, or
#'   `list(Surv object, strata)`, is Kaplan-Meier on other data such as the training set. A
#'   function of time is a known G. [censoring_curves()] and [cox_censoring()] give each subject
#'   its own. The standard error allows for estimating G only with the first two.
#' @param eps The floor on G. `NULL` takes the convention's.
#' @param convention The rules for ties: `"strict"`, `"paper"`, `"survival"`, `"pec"`, `"sksurv"`,
#'   `"survivaleval"` or, for the unweighted indices, `"pycox"` or `"pycox_adjusted"`. Or a list
#'   of the choices that differ from `"strict"`, named as in a result's `settings$convention`.
#' @param interpolation How a curve is read between grid points: `"previous"` (a step function that
#'   is 1 before the grid), `"next"` or `"linear"`.
#' @param rank_by `"survival"`, or `"hazard"` to compare the mean hazards over the grid interval
#'   that holds the event time.
#' @param weights Case weights.
#' @param strata A label for each subject. Pairs form, and G is estimated, within each stratum.
#' @param cluster A label for each subject, shared by those who are not independent. It changes
#'   the standard error only.
#' @param id With start/stop rows, a label for each row that says whose it is.
#' @param tmin Only events after this time are cases. It helps where few have entered early on.
#' @param se Whether to compute the standard error.
#' @param progress Whether to show a progress bar. `NULL` leaves that to the core.
#' @return A [survconcord_result].
#' @seealso [compare()] and [evaluate()] for several models; [survconcord-conditions].
#' @export
#' @examplesIf has_core()
#' train <- gbsg[c(TRUE, FALSE), ]
#' test <- gbsg[c(FALSE, TRUE), ]
#' fit <- coxph(Surv(rfstime, status) ~ nodes + pgr + strata(hormon), train)
#' td_uno(fit, newdata = test, tmax = 1825)
#'
#' # Curves from anywhere, as a matrix.
#' y <- Surv(c(1, 2, 2, 3), c(1, 1, 0, 0))
#' surv <- rbind(c(0.6, 0.5, 0.4), c(0.9, 0.4, 0.1), c(0.5, 0.5, 0.3), c(0.8, 0.7, 0.6))
#' antolini(y, surv, times = 1:3)
td_uno <- function(y, surv = NULL, times = NULL, ..., data = NULL, newdata = NULL,
                   na.action = na.fail, tmax = NULL, censoring = NULL, eps = NULL,
                   convention = "strict", interpolation = "previous", rank_by = "survival",
                   weights = NULL, strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE,
                   progress = NULL) {
  score_one("td_uno", this_call())
}

#' @rdname td_uno
#' @export
antolini <- function(y, surv = NULL, times = NULL, ..., data = NULL, newdata = NULL,
                     na.action = na.fail, tmax = NULL, convention = "strict",
                     interpolation = "previous", rank_by = "survival", weights = NULL,
                     strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE,
                     progress = NULL) {
  score_one("antolini", this_call())
}

#' Concordance of risk scores
#'
#' Harrell's index, and Uno's, which weights each pair by the inverse square of the probability
#' of being uncensored. By default they equal `survival::concordance(reverse = TRUE)`, with
#' `timewt = "n"` and `timewt = "n/G2"`.
#'
#' @section Formulas:
#' `Surv(time, status) ~ score + strata(site) + cluster(family)` gives the outcomes, one score, and
#' any strata and clusters. **A higher score always means an earlier event.** That differs from
#' [survival::concordance()], whose formula takes a higher score for a *later* event unless
#' `reverse = TRUE`, and so gives 1 minus the index here. Write `I(-karno)` for a score that
#' protects.
#'
#' @section Apparent performance:
#' Without `newdata`, a `coxph`, `survreg`, `cph` or `psm` fit is scored on its training data, with
#' its own weights, strata, clusters and `id`, and the result says so. `weights`, `cluster` or `id`
#' in the call, even as `NULL`, replace the fit's. `harrell(fit)` equals `concordance(fit)`, with
#' its variance; but where a fit has an `id` and no `cluster`, the error here is by subject, as from
#' `concordance(fit, cluster = id)`; and a `survreg` fit's clusters count, which survival 3.5
#' ignores.
#'
#' @inheritParams td_uno
#' @inheritSection td_uno Fitted models
#' @inheritSection td_uno Delayed entry and start/stop rows
#' @param risk A score for each subject, **higher for an earlier event**; or a fitted model.
#' @param cause With competing risks, the level of the event factor to score. The pairs are then
#'   those of [td_uno_competing()].
#' @return A [survconcord_result].
#' @export
#' @examplesIf has_core()
#' harrell(Surv(veteran$time, veteran$status), -veteran$karno)
#' harrell(Surv(time, status) ~ ph.ecog + strata(sex), data = lung, na.action = na.omit)
#' uno(coxph(Surv(time, status) ~ karno + age, veteran), tmax = 365)
#' harrell(coxph(Surv(start, stop, event) ~ age + transplant, heart, id = id))
uno <- function(y, risk = NULL, ..., data = NULL, newdata = NULL, na.action = na.fail, tmax = NULL,
                censoring = NULL, eps = NULL, convention = "survival", weights = NULL,
                strata = NULL, cluster = NULL, id = NULL, tmin = NULL, se = TRUE, cause = NULL) {
  score_one("uno", this_call())
}

#' @rdname uno
#' @export
harrell <- function(y, risk = NULL, ..., data = NULL, newdata = NULL, na.action = na.fail,
                    tmax = NULL, convention = "survival", weights = NULL, strata = NULL,
                    cluster = NULL, id = NULL, tmin = NULL, se = TRUE, cause = NULL) {
  score_one("harrell", this_call())
}

#' Concordance of curves read at one time
#'
#' Uno's and Harrell's indices with everyone ranked by predicted survival at the single time `at`.
#' Where curves cross, the answer depends on `at`; [td_uno()] needs no such choice.
#'
#' @inheritParams td_uno
#' @inheritSection td_uno Fitted models
#' @inheritSection td_uno Delayed entry and start/stop rows
#' @param at The time at which the curves are read. By default, that of a [probability()].
#' @return A [survconcord_result].
#' @export
#' @examplesIf has_core()
#' fit <- survreg(Surv(time, status) ~ karno + strata(celltype), veteran)
#' uno_at(fit, newdata = veteran, at = 30, tmax = 365)
#' harrell_at(fit, newdata = veteran, at = 300)
uno_at <- function(y, surv = NULL, times = NULL, ..., at = NULL, data = NULL, newdata = NULL,
                   na.action = na.fail, tmax = NULL, censoring = NULL, eps = NULL,
                   convention = "strict", interpolation = "previous", weights = NULL, strata = NULL,
                   cluster = NULL, id = NULL, tmin = NULL, se = TRUE, progress = NULL) {
  score_one("uno_at", this_call())
}

#' @rdname uno_at
#' @export
harrell_at <- function(y, surv = NULL, times = NULL, ..., at = NULL, data = NULL, newdata = NULL,
                       na.action = na.fail, tmax = NULL, convention = "strict",
                       interpolation = "previous", weights = NULL, strata = NULL, cluster = NULL,
                       id = NULL, tmin = NULL, se = TRUE, progress = NULL) {
  score_one("harrell_at", this_call())
}

#' Concordance of predicted cumulative incidence, with competing risks
#'
#' A case is an event of the chosen cause. Its controls are those still free of any event, and
#' those who had a competing event by then. A pair is concordant when the case has the higher
#' predicted incidence at the time of its event. With one kind of event this is [td_uno()].
#'
#' @inheritParams td_uno
#' @param y The outcomes, as `Surv(time, event)` where `event` is a factor whose first level means
#'   censored, or as a `prodlim::Hist()`; or a fitted model.
#' @param incidence The predicted cumulative incidence of `cause`: a matrix, data frame or function
#'   as for `surv` in [td_uno()]; a multi-state `coxph` without strata, or its
#'   `survfit(fit, newdata = )`; riskRegression's `CSC`, `FGR`, `ARR` or `LRR`; `prodlim`; timereg's
#'   `comp.risk`; `rfsrc`; flexsurv's `fmsm`; or a model with a method for
#'   `pec::predictEventProb()` or `riskRegression::predictRisk()`.
#'   A model must have been fitted for `cause`, under that name.
#' @param cause The level of the event factor to score.
#' @param interpolation How a curve is read between grid points: `"previous"` (a step function that
#'   is 0 before the grid), `"next"` or `"linear"`.
#' @return A [survconcord_result].
#' @export
#' @examplesIf has_core()
#' d <- mgus2[1:400, ]
#' d$months <- ifelse(d$pstat == 1, d$ptime, d$futime)
#' d$event <- factor(ifelse(d$pstat == 1, 1, 2 * d$death), 0:2, c("censored", "pcm", "death"))
#' fit <- coxph(Surv(months, event) ~ age + sex, d[1:300, ], id = id)
#' td_uno_competing(fit, newdata = d[301:400, ], cause = "death", tmax = 180)
td_uno_competing <- function(y, incidence = NULL, times = NULL, ..., cause, data = NULL,
                             newdata = NULL, na.action = na.fail, tmax = NULL, censoring = NULL,
                             eps = NULL, convention = "strict", interpolation = "previous",
                             weights = NULL, strata = NULL, cluster = NULL, id = NULL, tmin = NULL,
                             se = TRUE, progress = NULL) {
  score_one("td_uno_competing", this_call())
}
