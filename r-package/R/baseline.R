# Curves of proportional-hazards models, from linear predictors and survival's baseline hazards.

# A Cox model with the given linear predictor and nothing left to estimate. Unlike the user's own
# fit, it has its data inside it.
fixed_cox <- function(y, linear, stratum, weights, method) {
  strata <- survival::strata # nolint: object_usage_linter. The formula calls it.
  data <- data.frame(linear = as.vector(linear), stratum = stratum)
  formula <- if (all(stratum == stratum[1])) y ~ linear else y ~ linear + strata(stratum)
  survival::coxph(
    formula, data,
    weights = weights, init = 1, ties = if (method == "efron") "efron" else "breslow",
    robust = FALSE, model = TRUE, control = survival::coxph.control(iter.max = 0, timefix = FALSE)
  )
}

# For each stratum, the `time` of each step, the cumulative `hazard` at a linear predictor of 0,
# and the `end` of follow-up.
cox_baselines <- function(cox, strata) {
  curves <- survival::survfit(cox, data.frame(linear = 0, stratum = strata), se.fit = FALSE)
  sizes <- if (is.null(curves$strata)) length(curves$time) else curves$strata
  lapply(split(seq_along(curves$time), factor(rep(strata, sizes), strata)), function(rows) {
    steps <- rows[curves$n.event[rows] > 0]
    list(time = curves$time[steps], hazard = curves$cumhaz[steps], end = max(curves$time[rows]))
  })
}

# `stratum` is each subject's position among the `baselines`, of which only those in use are kept.
proportional_hazards <- function(baselines, linear, stratum) {
  used <- baselines[unique(stratum)]
  ends <- vapply(used, `[[`, 0, "end")
  # The curves move only at events; the last time shows how far the training data reach.
  grid <- sort(unique(c(unlist(lapply(used, `[[`, "time"), use.names = FALSE), max(ends))))
  list(
    baselines = used, ends = ends, grid = grid, ratio = exp(linear),
    stratum = match(stratum, unique(stratum))
  )
}

hazard_at <- function(baseline, times) {
  c(0, baseline$hazard)[findInterval(times, baseline$time) + 1]
}

proportional_curves <- function(hazards, times) {
  if (is.null(times)) times <- hazards$grid
  values <- matrix(NA_real_, length(hazards$ratio), length(times))
  for (k in seq_along(hazards$baselines)) {
    rows <- hazards$stratum == k
    values[rows, ] <- exp(-outer(hazards$ratio[rows], hazard_at(hazards$baselines[[k]], times)))
  }
  list(values = values, times = times, end = min(hazards$ends))
}

match_strata <- function(strata, known) {
  position <- match(unpadded(strata), unpadded(known))
  if (anyNA(position)) {
    refuse(
      "was not fitted on the stratum \"", unpadded(strata)[is.na(position)][1], "\"; its own are ",
      toString(dQuote(unpadded(known), FALSE), width = 80), "."
    )
  }
  position
}

# Not %*%, whose rounding can depend on a row's position and so part subjects who should tie.
linear_predictor <- function(x, coefficients) {
  if (ncol(x) != length(coefficients)) {
    refuse("has ", length(coefficients), " coefficients, but its terms give ", ncol(x), ".")
  }
  coefficients[is.na(coefficients)] <- 0
  rowSums(x * rep(as.double(coefficients), each = nrow(x)))
}

same_numbers <- function(a, b) {
  a <- as.double(unclass(a))
  b <- as.double(unclass(b))
  length(a) == length(b) && isTRUE(all(abs(a - b) <= 1e-7 * (1 + abs(b))))
}

same_but_for_shift <- function(a, b) {
  same_numbers(as.vector(a) - mean(a), as.vector(b) - mean(b))
}
