# What each picture shows. R/drawing.R draws it, in base graphics or in ggplot2.

# `table` holds the numbers that are shown, and `rows` the labels of a forest plot, from the top.
chart <- function(table, marks, xlab, ylab, main = NULL, xlim = NULL, ylim = NULL, rows = NULL) {
  marks <- Filter(function(mark) NROW(mark$at) > 0, marks)
  mget(names(formals()))
}

# `kind` is "points", "line", "segments" (on to `x2` and `y2`), "band" (between `y` and `y2`) or
# "rule" (across the plot, through `x` or `y`, or else the diagonal). A `label` enters the legend.
mark <- function(kind, ..., colour = inks[1], style = "solid", label = NULL) {
  columns <- Filter(Negate(is.null), list(...))
  at <- if (length(columns) > 0 && all(lengths(columns) > 0)) stats::na.omit(data.frame(columns))
  list(kind = kind, at = at, colour = colour, style = style, label = label)
}

inks <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

reference <- function(..., style = "dotted") {
  mark("rule", ..., colour = "grey40", style = style)
}

# The name and the value by chance of what `index` measures.
scale_of <- function(index) {
  known <- tryCatch(bridge()$MEASURES[[index]], survconcord_core_error = function(error) {
    # A forest plot of saved results needs no Python.
    list(quantity = if (grepl("auc|brier", index)) index else "concordance")
  })
  list(quantity = c(known$quantity, index)[1], chance = known$chance)
}

axis_title <- function(quantity, table, level = 0.95) {
  quantity <- paste0(toupper(substr(quantity, 1, 1)), substring(quantity, 2))
  if (all(is.na(table$ci_low))) quantity else sprintf("%s (%g%% CI)", quantity, 100 * level)
}

result_chart <- function(x, bins) {
  if (nrow(x$by_time) == 0) { # a number of a calibration
    table <- as.data.frame(x)
    return(forest(table, x$estimate, x$index, NULL, axis_title(x$index, table)))
  }
  if (!counts_pairs(x)) {
    scale <- scale_of(x$index)
    ylab <- axis_title(sub("^(mean|integrated) ", "", scale$quantity), x$by_time)
    marks <- c(list(reference(y = scale$chance)), course(x$by_time$time, x$by_time))
    return(chart(x$by_time, marks, "Horizon", ylab, headline(x, 3), xlim = 0))
  }
  if (is.null(bins)) input_error("bins", "must be a positive whole number; got NULL.")
  runs <- data.frame(as.list(auc_by_time(x, bins)))
  limits <- x$confidence_interval
  behind <- if (!is.null(limits)) {
    mark("band", x = c(-Inf, Inf), y = limits[1], y2 = limits[2], colour = "grey40")
  }
  marks <- c(list(behind), auc_marks(runs, x$estimate))
  chart(runs, marks, "Event time", "AUC", headline(x, 3), ylim = c(0.5, 1))
}

auc_marks <- function(table, estimate) {
  start <- if (is.null(table$start)) table$time else table$start
  end <- if (is.null(table$end)) table$time else table$end
  list(
    reference(y = estimate, style = "solid"), reference(y = 0.5),
    mark("segments", x = start, y = table$auc, x2 = end, y2 = table$auc),
    mark(
      "points",
      x = (start + end) / 2, y = table$auc, size = 2 * sqrt(table$share / max(table$share))
    )
  )
}

# Estimates along `x`, with their pointwise intervals.
course <- function(x, table, colour = inks[1], label = NULL, intervals = TRUE) {
  limits <- if (length(x) == 1) {
    mark("segments", x = x, y = table$ci_low, x2 = x, y2 = table$ci_high, colour = colour)
  } else {
    mark("band", x = x, y = table$ci_low, y2 = table$ci_high, colour = colour)
  }
  list(
    if (intervals) limits,
    if (length(x) > 1) mark("line", x = x, y = table$estimate, colour = colour, label = label),
    if (length(x) <= 30) {
      mark("points", x = x, y = table$estimate, size = 0.7, colour = colour, label = label)
    }
  )
}

forest <- function(table, values, labels, chance, xlab, main = NULL) {
  y <- rev(seq_along(values))
  marks <- list(
    reference(x = chance), mark("segments", x = table$ci_low, y = y, x2 = table$ci_high, y2 = y),
    mark("points", x = values, y = y, size = 1)
  )
  chart(table, marks, xlab, "", main, ylim = c(0.5, y[1] + 0.5), rows = labels)
}

# Of the objects whose picture has no options.
chart_of <- function(x) {
  UseMethod("chart_of")
}

chart_of.survconcord_comparison <- function(x) {
  table <- rbind(as.data.frame(x$a), as.data.frame(x$b))
  scale <- scale_of(x$a$index)
  forest(
    table, table$estimate, paste0(c("a", "b"), ": ", table$index), scale$chance,
    axis_title(scale$quantity, table), paste("a - b:", format_estimate(x$difference, x, 3))
  )
}

evaluation_chart <- function(x, differences, index, by_time) {
  if (check_flag(by_time, "by_time")) {
    if (differences) input_error("differences", "cannot be drawn by time.")
    return(by_time_chart(x, index))
  }
  quantities <- vapply(unique(x$table$index), function(name) scale_of(name)$quantity, "")
  index <- chosen_index(index, names(quantities)[order(quantities != "concordance")])
  table <- as.data.frame(x, differences = differences)
  alike <- quantities[table[[if (differences) "index_a" else "index"]]] == quantities[index]
  if (!any(alike)) input_error("differences", "needs at least two models with that measure.")
  if (!all(alike)) table <- table[alike, ]
  label <- function(model, index) sprintf("%s (%s)", model, index)
  title <- function(...) axis_title(paste0(..., quantities[index]), table, x$confidence_level)
  if (!differences) {
    labels <- label(table$model, table$index)
    return(forest(table, table$estimate, labels, scale_of(index)$chance, title()))
  }
  labels <- paste(label(table$model_a, table$index_a), "-", label(table$model_b, table$index_b))
  forest(table, table$difference, labels, 0, title("difference in "))
}

chosen_index <- function(index, choices) {
  if (!is.null(index) && !isTRUE(index %in% choices)) {
    input_error("index", "must be one of ", toString(dQuote(choices, FALSE)), ".")
  }
  c(index, choices)[1]
}

by_time_chart <- function(x, index) {
  if (is.null(x$by_time)) input_error("by_time", "needs an evaluation that was given `at`.")
  index <- chosen_index(index, unique(x$by_time$index))
  table <- x$by_time[x$by_time$index == index, ]
  models <- unique(table$model)
  colours <- rep_len(inks, length(x$results))[match(models, names(x$results))]
  banded <- length(models) <= 3 # more bands hide each other
  marks <- Map(function(model, colour) {
    own <- table[table$model == model, ]
    course(own$time, own, colour, model, banded)
  }, models, colours)
  scale <- scale_of(index)
  ylab <- axis_title(scale$quantity, if (banded) table, x$confidence_level)
  chart(table, c(list(reference(y = scale$chance)), do.call(c, unname(marks))), "Horizon", ylab)
}

chart_of.survconcord_calibration <- function(x) {
  groups <- x$groups
  curve <- x$curve
  marks <- list(
    reference(slope = 1),
    mark("band", x = curve$predicted, y = curve$ci_low, y2 = curve$ci_high),
    mark("line", x = curve$predicted, y = curve$observed, label = "Smoothed"),
    mark(
      "segments",
      x = groups$predicted, y = groups$ci_low, x2 = groups$predicted, y2 = groups$ci_high,
      colour = "grey15"
    ),
    mark(
      "points",
      x = groups$predicted, y = groups$observed, size = 0.8, colour = "grey15",
      label = "Groups (95% CI)"
    )
  )
  shown <- c("predicted", "observed", "ci_high")
  limits <- range(0, unlist(groups[shown]), unlist(curve[shown]), na.rm = TRUE)
  xlab <- sprintf("Predicted risk by time %g", x$at)
  chart(groups, marks, xlab, "Observed risk", xlim = limits, ylim = limits)
}

chart_of.survconcord_diagnostic <- function(x) {
  estimate <- attr(x, "estimate")
  if (is.null(estimate)) input_error("x", "has lost some of its columns, and cannot be drawn.")
  main <- sprintf("%s: %.3f", names(estimate), estimate)
  estimate <- unname(estimate)
  against <- function(along, xlab) {
    table <- x[order(x[[along]]), ]
    table <- table[is.finite(table[[along]]), ]
    limits <- utils::modifyList(list(ci_low = NA, ci_high = NA), as.list(table))
    marks <- c(list(reference(y = estimate, style = "dashed")), course(table[[along]], limits))
    # On a narrower axis, a change in the fourth decimal would look large.
    chart(x, marks, xlab, axis_title("concordance", x), main, ylim = estimate + c(-0.025, 0.025))
  }
  switch(attr(x, "diagnostic"),
    auc_by_time = chart(x, auc_marks(x, estimate), "Event time", "AUC", main, ylim = c(0.5, 1)),
    eps_sensitivity = against("eps", "Floor on G (eps)"),
    tmax_sensitivity = against("tmax", "Truncation time (tmax)"),
    uno_by_horizon = against("at", "Horizon at which the curves are compared"),
    effective_events = chart(x, list(
      mark("line", x = x$time, y = x$events, colour = inks[2], label = "Observed"),
      mark("line", x = x$time, y = x$effective_events, label = "Effective")
    ), "Time", "Events so far", main, ylim = 0),
    decomposition = chart(x, list(
      mark("band", x = c(0, x$theta), y = 0, y2 = x$unweighted, colour = inks[2]),
      mark("band", x = c(x$theta, 1), y = 0, y2 = x$c_tilde),
      mark("line", x = c(0, x$theta), y = x$unweighted, colour = inks[2], label = "Comparable"),
      mark("line", x = c(x$theta, 1), y = x$c_tilde, label = "Hidden by censoring"),
      reference(y = estimate, style = "dashed")
    ), "Share of pairs", "Concordance", main, xlim = 0:1, ylim = 0:1)
  )
}
