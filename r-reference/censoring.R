# G, the survival function of the censoring time, by pec::ipcw.
#
#     Rscript censoring.R FILE.csv
#
# reads the columns `time` and `event`, and prints G(t-) and G(t) at each distinct time, as CSV.

library(survival)

# Kaplan-Meier, in which events leave the risk set before the censorings at their time.
pec_censoring <- function(outcomes) {
  outcomes <- outcomes[order(outcomes$time), ]
  times <- unique(outcomes$time)
  fit <- pec::ipcw(Surv(time, event) ~ 1, outcomes, "marginal",
                   times = times, subjectTimes = outcomes$time)
  data.frame(time = times, g_before = fit$IPCW.subjectTimes[match(times, outcomes$time)],
             g = fit$IPCW.times)
}

# The Cox model that pec::cindex fits on all other columns: subjects by sorted distinct times.
pec_cox_censoring <- function(outcomes) {
  covariates <- setdiff(names(outcomes), c("time", "event"))
  outcomes$event <- as.numeric(outcomes$event > 0)
  pec::ipcw(reformulate(covariates, "Surv(time, event)"), outcomes, "cox",
            times = sort(unique(outcomes$time)), what = "IPCW.times")$IPCW.times
}

if (sys.nframe() == 0) {
  file <- commandArgs(trailingOnly = TRUE)
  if (length(file) != 1) stop("usage: Rscript censoring.R FILE.csv", call. = FALSE)
  outcomes <- read.csv(file)
  stopifnot(
    "the file needs a column `time` of numbers, none missing" =
      is.numeric(outcomes[["time"]]) && !anyNA(outcomes$time),
    "the file needs a column `event` of 0 and 1" =
      !is.null(outcomes[["event"]]) && all(outcomes$event %in% 0:1)
  )
  write.csv(pec_censoring(outcomes), row.names = FALSE, quote = FALSE)
}
