library(testthat)
library(survconcord)

# A Python that was chosen for the tests must have the core.
with_core <- nzchar(Sys.getenv("RETICULATE_PYTHON")) || has_core()
cat("The tests run", if (with_core) "with" else "without", "the core.\n")
test_check("survconcord", filter = if (!with_core) "no-core", stop_on_warning = TRUE)
