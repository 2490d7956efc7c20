# Figures of a study's tables, in base graphics.

gain_label <- "Gain per person over treating nobody"

plot.benefair_study <- function(x, kind = c("budget", "policies", "gaps"), ...) {
  kind <- match.arg(kind)
  if (kind == "budget") {
    rows <- results_table(x, "curves")
    rows <- rows[rows$by == "budget", ]
    plot_by_budget(rows, x$results$budget, ...)
  } else if (kind == "policies") {
    rows <- results_table(x, "policies")
    rows <- rows[rows$quantity == "gain", ]
    plot_intervals(rows, rows$policy, gain_label, ...)
  } else {
    rows <- results_table(x, "gaps")
    rows <- rows[rows$quantity == "rate" & rows$effect == "total", ]
    label <- paste("Share treated, less that of", x$results$reference)
    plot_intervals(rows, paste0(rows$of, ": ", rows$group), label, ...)
  }
  invisible(rows)
}

# The user's arguments win over ours.
empty_plot <- function(ours, ...) {
  do.call(graphics::plot, utils::modifyList(c(ours, type = "n", bty = "l"), list(...)))
}

plot_by_budget <- function(rows, budget, ...) {
  if (nrow(rows) == 0) {
    refuse("this study has no curves, since `bootstrap` was 0; run it with the bootstrap")
  }
  money <- budget[["spend_per_person"]]
  label <- if (is.null(money)) "Share who may be treated" else "Spending per person"
  empty_plot(list(x = range(rows$at), y = range(rows$low, rows$high), xlab = label, ylab = gain_label), ...)
  policies <- unique(rows$policy)
  colours <- grDevices::hcl.colors(length(policies), "Dark 3")
  for (at in seq_along(policies)) {
    own <- rows[rows$policy == policies[[at]], ]
    band <- grDevices::adjustcolor(colours[[at]], 0.12)
    graphics::polygon(c(own$at, rev(own$at)), c(own$low, rev(own$high)), col = band, border = NA)
    graphics::lines(own$at, own$estimate, col = colours[[at]], lty = at, lwd = 2)
  }
  graphics::abline(v = c(money, budget[["share"]])[[1]], col = "grey")
  graphics::legend("topleft", policies, col = colours, lty = seq_along(policies), lwd = 2, bty = "n")
}

plot_intervals <- function(rows, names, label, ...) {
  places <- rev(seq_along(names))
  margins <- graphics::par("mai")
  earlier <- graphics::par(mai = replace(margins, 2, max(graphics::strwidth(names, "inches")) + 0.4))
  on.exit(graphics::par(earlier))
  frame <- list(x = range(0, rows$low, rows$high), y = c(0.5, length(names) + 0.5), xlab = label, ylab = "", yaxt = "n")
  empty_plot(frame, ...)
  graphics::abline(v = 0, col = "grey")
  graphics::axis(2, places, names, las = 1, tick = FALSE)
  graphics::segments(rows$low, places, rows$high, places)
  graphics::points(rows$estimate, places, pch = 19)
}
