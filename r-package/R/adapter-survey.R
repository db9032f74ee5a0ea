# survey: svycoxph and svysurvreg. They are survival's fits, whose clusters are in their design.

adapt_survey <- function(fit, caller) {
  model <- if (inherits(fit, "coxph")) adapt_coxph(fit, caller) else adapt_survreg(fit, caller)
  units <- fit$survey.design[["cluster"]] # a column for each stage; none with replicate weights
  clustered <- anyDuplicated(units[[1]]) > 0
  if (clustered) model$subjects$cluster <- str2lang(names(units)[1])
  fitted_rows <- model$training
  model$training <- function() {
    own <- fitted_rows()
    if (NROW(units) > nrow(own$y)) units <- take_rows(units, !seq_len(nrow(units)) %in% own$dropped)
    if (is.null(units) || (clustered && nrow(units) != nrow(own$y))) {
      doubt(
        "has a design that does not show the cluster of each row, so the standard error takes the ",
        "rows for independent. Give its data as `newdata`, with `weights` and `cluster`."
      )
    } else if (clustered) {
      own$cluster <- units[[1]]
    }
    own
  }
  model
}
