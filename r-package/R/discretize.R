#' Put continuous times into periods
#'
#' Period k runs from `cuts[k]` up to but not including `cuts[k + 1]`. The last period has no end,
#' and everyone who reaches it is censored there.
#'
#' @param y The outcomes, as a right-censored [survival::Surv()] object.
#' @param cuts The increasing starts of the periods, from 0.
#' @param ... Must be empty.
#' @return A `Surv` object whose times are the periods, counted from 1.
#' @export
#' @examplesIf has_core()
#' discretize(survival::Surv(c(5, 30, 45, 200), c(1, 1, 0, 1)), cuts = c(0, 30, 60))
discretize <- function(y, cuts, ...) {
  unless_masking("discretize", this_call(), {
    check_dots_empty(...)
    outcome <- py_other_outcome(y, "y", any_event = FALSE)
    periods <- call_core("discretize", outcome[[1]], outcome[[2]], py_array(cuts, "cuts"))
    survival::Surv(periods[[1]], periods[[2]])
  })
}
