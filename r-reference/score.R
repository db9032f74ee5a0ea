# Scores a file of predictions with survival and pec alone.
#
#     Rscript score.R FILE.csv [TMAX]
#
# The file has the columns `time` and `event` (0 or 1), and either or both of `risk` and survival
# curves, a column for each grid time, headed by that time. `weights`, `strata` and `cluster` are
# used if present; pec takes none of them, so its rows are then left out. Prints CSV.

arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments) %in% 1:2) stop("usage: Rscript score.R FILE.csv [TMAX]", call. = FALSE)

# Rscript writes a space in the script's path as ~+~.
script <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)),
               fixed = TRUE)
for (part in c("curves.R", "survival.R", "pec.R")) source(file.path(dirname(script), part))

as_number <- function(text) suppressWarnings(as.numeric(text))

input <- read.csv(arguments[1], check.names = FALSE)
tmax <- if (length(arguments) == 2) as_number(arguments[2]) else Inf
design <- intersect(names(input), c("weights", "strata", "cluster"))
outcomes <- input[intersect(names(input), c("time", "event", design))]
risk <- input[["risk"]]
on_grid <- !is.na(as_number(names(input)))
times <- as_number(names(input)[on_grid])
curves <- as.matrix(input[on_grid])
stopifnot(
  "TMAX must be a number" = !is.na(tmax),
  "the file needs the columns `time` and `event`" = c("time", "event") %in% names(input),
  "the file needs a column `risk`, or columns headed by times" = !is.null(risk) || any(on_grid),
  "the file has missing values" = !anyNA(list(outcomes, risk, curves), recursive = TRUE),
  "times and predictions must be numbers" = is.numeric(c(outcomes$time, risk, curves)),
  "`event` must be 0 or 1" = outcomes$event %in% 0:1,
  "the grid times must increase" = !is.unsorted(times, strictly = TRUE),
  "there is no event before TMAX" = any(outcomes$event == 1 & outcomes$time < tmax)
)
ignored <- setdiff(names(input)[!on_grid], c(names(outcomes), "risk"))
if (length(ignored) > 0) message("Ignored columns: ", toString(ignored))

indices <- c(if (!is.null(risk)) c("harrell", "uno"), if (any(on_grid)) c("antolini", "td_uno"))
conventions <- c("survival", "strict", "paper", if (length(design) == 0) "pec")
if (any(on_grid)) surv <- curves_at(curves, times, case_times(outcomes, Inf))

scores <- NULL
for (index in indices) {
  weighted <- index %in% c("uno", "td_uno")
  on_curves <- index %in% c("antolini", "td_uno")
  predictions <- if (on_curves) surv else risk
  for (convention in conventions) {
    if (convention == "pec") {
      route <- if (on_curves) pec_curves else pec_scores
      estimate <- route(outcomes, predictions, if (weighted) "marginal" else "none", tmax)
      fit <- list(estimate = estimate, standard_error = NA)
    } else {
      route <- if (on_curves) survival_curves else survival_scores
      fit <- route(outcomes, predictions, weighted, tmax, convention)
    }
    scores <- rbind(scores, data.frame(index, convention, fit[c("estimate", "standard_error")]))
  }
}
write.csv(scores, row.names = FALSE, quote = FALSE)
