# Times td_uno on 100,000 subjects by 100 periods from R and, on the same data, from Python.
#
#   RETICULATE_PYTHON=.venv/bin/python Rscript benchmarks/from_r.R
#
# Prints one line of JSON. Each time is the least processor time of `repeats` calls, with input
# checks and the standard error. Python runs in a process of its own, on a row-major matrix.

n <- 1e5
periods <- 100
repeats <- 15

python <- Sys.getenv("RETICULATE_PYTHON")
stopifnot("RETICULATE_PYTHON must name a Python that has survconcord" = nzchar(python))

# The package in this checkout is measured, not whichever one is installed.
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
script <- gsub("~+~", " ", script, fixed = TRUE) # Rscript's spelling of a space
invisible(file.copy(file.path(dirname(script), "..", "r-package"), tempdir(), recursive = TRUE))
lib <- file.path(tempdir(), "library")
dir.create(lib)
copy <- file.path(tempdir(), "r-package")
install.packages(copy, lib, repos = NULL, type = "source", quiet = TRUE)
library(survconcord, lib.loc = lib)

set.seed(1)
shape <- runif(n, 0.7, 2)
scale <- 60 * exp(rnorm(n) / 2)
failure <- ceiling(rweibull(n, shape, scale))
time <- pmin(failure, ceiling(rexp(n, 1 / 120)), periods)
event <- failure == time & time < periods
surv <- vapply(seq_len(periods), function(t) exp(-(t / scale)^shape), shape)
y <- survival::Surv(time, event)

data_file <- tempfile()
writeBin(c(time, event, surv), data_file)
in_python <- "
import sys, timeit
from time import process_time
import numpy as np
import survconcord as sc

n, periods, repeats = map(int, sys.argv[2:])
columns = np.fromfile(sys.argv[1]).reshape(-1, n)
time, event, surv = columns[0], columns[1] == 1, np.ascontiguousarray(columns[2:].T)
score = lambda: sc.td_uno(time, event, surv, np.arange(1.0, periods + 1))
result = score()
seconds = min(timeit.repeat(score, timer=process_time, number=1, repeat=repeats))
print(seconds, result.estimate, result.standard_error)
"
arguments <- c("-c", shQuote(in_python), shQuote(data_file), sprintf("%d", c(n, periods, repeats)))
from_python <- scan(text = system2(python, arguments, stdout = TRUE), quiet = TRUE)

score <- function() survconcord::td_uno(y, surv, seq_len(periods))
result <- score()
seconds <- replicate(repeats, sum(system.time(score(), gcFirst = FALSE)[1:2]))

stopifnot(
  "Python did not finish" = length(from_python) == 3,
  "R and Python disagree" = abs(c(result$estimate, result$standard_error) - from_python[-1]) < 1e-12
)
cat(sprintf('{"r_seconds": %.4f, "python_seconds": %.4f}\n', min(seconds), from_python[1]))
