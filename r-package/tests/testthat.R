library(testthat)
library(survconcord)

test_check("survconcord", stop_on_warning = TRUE)
