# Draws what R/charts.R describes.

band_opacity <- 0.18

draw_base <- function(chart, ...) {
  extent <- function(columns, also) {
    range(unlist(lapply(chart$marks, function(mark) mark$at[names(mark$at) %in% columns])), also,
      finite = TRUE
    )
  }
  key <- legend_marks(chart)
  frame <- list(
    x = extent(c("x", "x2"), chart$xlim), y = extent(c("y", "y2"), chart$ylim), type = "n", las = 1,
    xlab = chart$xlab, ylab = chart$ylab, main = chart$main, font.main = 1, cex.main = 1
  )
  # The legend gets a strip of its own, where it can hide nothing.
  frame$y[2] <- frame$y[2] + 0.1 * diff(frame$y) * ceiling(length(key) / 3)
  if (!is.null(chart$rows)) {
    margins <- graphics::par("mai")
    widest <- max(graphics::strwidth(chart$rows, "inches"))
    margins[2] <- min(widest + 0.4, graphics::par("fin")[1] / 2)
    before <- graphics::par(mai = margins)
    on.exit(graphics::par(before))
    frame$yaxt <- "n"
  }
  do.call(graphics::plot.default, utils::modifyList(frame, list(...)), quote = TRUE)
  if (!is.null(chart$rows)) {
    graphics::axis(2, rev(seq_along(chart$rows)), chart$rows, las = 1, tick = FALSE)
  }
  for (mark in chart$marks) draw_mark(mark)
  if (length(key) > 0) {
    is_line <- vapply(key, `[[`, "", "kind") == "line"
    graphics::legend(
      "topleft", paste0(names(key), "   "),
      col = vapply(key, `[[`, "", "colour"), lty = as.numeric(is_line), lwd = 2,
      pch = ifelse(is_line, NA, 19), ncol = min(length(key), 3), bty = "n", cex = 0.9
    )
  }
  invisible(chart$table)
}

draw_mark <- function(mark) {
  at <- mark$at
  switch(mark$kind,
    points = graphics::points(at$x, at$y, pch = 19, cex = at$size, col = mark$colour),
    line = graphics::lines(at$x, at$y, col = mark$colour, lwd = 2),
    segments = graphics::segments(at$x, at$y, at$x2, at$y2, col = mark$colour, lwd = 1.5),
    band = {
      if (all(is.infinite(at$x))) at$x <- graphics::grconvertX(0:1, "npc")
      fill <- grDevices::adjustcolor(mark$colour, band_opacity)
      graphics::polygon(c(at$x, rev(at$x)), c(at$y, rev(at$y2)), col = fill, border = NA)
    },
    rule = graphics::abline(
      a = if (!is.null(at$slope)) 0, b = at$slope, h = at$y, v = at$x, col = mark$colour,
      lty = mark$style
    )
  )
}

# The first mark of each label, by label.
legend_marks <- function(chart) {
  marks <- Filter(function(mark) !is.null(mark$label), chart$marks)
  names(marks) <- vapply(marks, `[[`, "", "label")
  marks[!duplicated(names(marks))]
}

draw_ggplot <- function(chart, ...) {
  warn_unused(...)
  colours <- vapply(legend_marks(chart), `[[`, "", "colour")
  ggplot2::ggplot(data.frame(as.list(chart$table))) +
    lapply(chart$marks, ggplot_layer) +
    ggplot2::labs(x = chart$xlab, y = chart$ylab, title = chart$main, colour = NULL) +
    list(
      if (!is.null(chart$xlim)) ggplot2::expand_limits(x = chart$xlim),
      if (!is.null(chart$ylim)) ggplot2::expand_limits(y = chart$ylim),
      if (length(colours) > 0) {
        ggplot2::scale_colour_manual(values = colours, breaks = names(colours))
      },
      if (!is.null(chart$rows)) {
        rows <- rev(seq_along(chart$rows))
        ggplot2::scale_y_continuous(breaks = rows, labels = chart$rows, minor_breaks = NULL)
      }
    )
}

ggplot_layer <- function(mark) {
  at <- mark$at
  layer <- function(geom, columns, ...) {
    mapping <- c(lapply(columns, as.name), colour = mark$label)
    fixed <- if (is.null(mark$label) && mark$kind != "band") list(colour = mark$colour)
    do.call(geom, c(list(mapping = do.call(ggplot2::aes, mapping), data = at, ...), fixed))
  }
  switch(mark$kind,
    points = layer(ggplot2::geom_point, c(x = "x", y = "y"), size = 2.5 * one_or_each(at$size)),
    line = layer(ggplot2::geom_line, c(x = "x", y = "y")),
    segments = layer(ggplot2::geom_segment, c(x = "x", y = "y", xend = "x2", yend = "y2")),
    band = layer(
      ggplot2::geom_ribbon, c(x = "x", ymin = "y", ymax = "y2"),
      fill = mark$colour, alpha = band_opacity
    ),
    rule = switch(names(at),
      x = layer(ggplot2::geom_vline, c(xintercept = "x"), linetype = mark$style),
      y = layer(ggplot2::geom_hline, c(yintercept = "y"), linetype = mark$style),
      slope = ggplot2::geom_abline(colour = mark$colour, linetype = mark$style)
    )
  )
}

# A legend can draw its key only from one size.
one_or_each <- function(sizes) {
  if (all(sizes == sizes[1])) sizes[1] else sizes
}

# Shows a figure that the bridge's function `name` draws of `x`, in the shape of the device's next.
draw_figure <- function(name, x, ...) {
  before <- graphics::par(mar = numeric(4))
  on.exit(graphics::par(before))
  graphics::plot.new()
  inches <- graphics::par("pin")
  image <- call_core(name, py_original(x), py_array(inches, "size"), ...)
  pixels <- readBin(image$pixels, "integer", prod(image$shape))
  raster <- structure(pixels, dim = image$shape, class = "nativeRaster", channels = 4L)
  graphics::plot.window(c(0, image$shape[2]), c(0, image$shape[1]), asp = 1, xaxs = "i", yaxs = "i")
  graphics::rasterImage(raster, 0, 0, image$shape[2], image$shape[1])
}
