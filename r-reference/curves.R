# Reads predicted curves at the event times, which is the form that survival.R and pec.R take.

# `curves` is subjects by `times`; the result is subjects by `at`. A curve starts from `origin`
# (1 for survival, 0 for cumulative incidence) and keeps its last value after the grid.
curves_at <- function(curves, times, at, interpolation = "previous", origin = 1) {
  interpolation <- match.arg(interpolation, c("previous", "next", "linear"))
  if (interpolation == "linear" && times[1] > 0) {
    times <- c(0, times)
    curves <- cbind(origin, curves)
  }
  read <- switch(interpolation,
    previous = function(y) approx(times, y, at, "constant", f = 0, yleft = origin, rule = 2)$y,
    `next` = function(y) approx(times, y, at, "constant", f = 1, rule = 2)$y,
    linear = function(y) approx(times, y, at, "linear", rule = 2)$y
  )
  matrix(apply(curves, 1, read), ncol = length(at), byrow = TRUE)
}
