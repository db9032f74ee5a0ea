#' Plot a result, a comparison or an evaluation
#'
#' An index is a weighted mean of the AUC at each event time. The plot of a result shows that AUC
#' over runs of event times, with point areas in proportion to their weight, and the index with its
#' 95% interval behind them. A comparison or an evaluation is drawn as a forest plot.
#'
#' @param x What an index, [compare()] or [evaluate()] returned.
#' @param bins The largest number of runs, of about equal numbers of events, to pool the times in.
#' @param differences Whether to draw the paired differences instead of the estimates.
#' @param ... Passed to [graphics::plot.default()], such as `main`, `xlab` or `xlim`.
#' @return The data frame that was drawn, invisibly.
#' @export
#' @examples
#' library(survival)
#' plot(uno(Surv(veteran$time, veteran$status), -veteran$karno), xlab = "Days")
plot.survconcord_result <- function(x, bins = 10, ...) {
  if (is.null(bins)) input_error("bins", "must be a positive whole number; got NULL.")
  runs <- call_core("diagnostics.auc_by_time", py_original(x), bins = py_scalar(bins, "bins"))
  empty_plot(
    list(
      x = range(runs$start, runs$end), y = range(runs$auc, x$confidence_interval, 0.5, 1),
      xlab = "Event time", ylab = "AUC", main = headline(x, 3), font.main = 1, cex.main = 1
    ),
    ...
  )
  if (!is.null(limits <- x$confidence_interval)) {
    across <- graphics::grconvertX(0:1, "npc")
    graphics::rect(across[1], limits[1], across[2], limits[2], col = "grey90", border = NA)
    graphics::box()
  }
  graphics::abline(h = c(x$estimate, 0.5), lty = c("solid", "dotted"), col = "grey40")
  graphics::segments(runs$start, runs$auc, runs$end, runs$auc, col = ink)
  sizes <- 2 * sqrt(runs$share / max(runs$share))
  graphics::points((runs$start + runs$end) / 2, runs$auc, pch = 19, cex = sizes, col = ink)
  invisible(runs)
}

#' @rdname plot.survconcord_result
#' @export
plot.survconcord_comparison <- function(x, ...) {
  table <- rbind(as.data.frame(x$a), as.data.frame(x$b))
  title <- paste("a - b:", format_estimate(x$difference, x, 3))
  forest_plot(
    table$estimate, table, paste0(c("a", "b"), ": ", table$index), reference = 0.5,
    list(xlab = "Concordance (95% CI)", main = title, font.main = 1, cex.main = 1), ...
  )
}

#' @rdname plot.survconcord_result
#' @export
plot.survconcord_evaluation <- function(x, differences = FALSE, ...) {
  table <- as.data.frame(x, differences = differences)
  if (nrow(table) == 0) {
    input_error("differences", "needs at least two models.")
  }
  label <- function(model, index) sprintf("%s (%s)", model, index)
  level <- if (!anyNA(table$ci_low)) sprintf(" (%g%% CI)", 100 * x$confidence_level)
  if (differences) {
    labels <- paste(label(table$model_a, table$index_a), "-", label(table$model_b, table$index_b))
    defaults <- list(xlab = paste0("Difference in concordance", level))
    forest_plot(table$difference, table, labels, reference = 0, defaults, ...)
  } else {
    labels <- label(table$model, table$index)
    defaults <- list(xlab = paste0("Concordance", level))
    forest_plot(table$estimate, table, labels, reference = 0.5, defaults, ...)
  }
}

ink <- "#0072B2"

empty_plot <- function(defaults, ...) {
  arguments <- utils::modifyList(c(defaults, type = "n", las = 1), list(...))
  do.call(graphics::plot.default, arguments, quote = TRUE)
}

forest_plot <- function(values, table, labels, reference, defaults, ...) {
  margins <- graphics::par("mai")
  margins[2] <- min(max(graphics::strwidth(labels, "inches")) + 0.4, graphics::par("fin")[1] / 2)
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  rows <- rev(seq_along(values))
  extent <- range(values, table$ci_low, table$ci_high, reference, na.rm = TRUE)
  empty_plot(c(defaults, list(x = extent, y = c(0.5, rows[1] + 0.5), yaxt = "n", ylab = "")), ...)
  graphics::axis(2, rows, labels, las = 1, tick = FALSE)
  graphics::abline(v = reference, lty = "dotted", col = "grey40")
  graphics::segments(table$ci_low, rows, table$ci_high, rows, col = ink, lwd = 2)
  graphics::points(values, rows, pch = 19, col = ink)
  invisible(table)
}
