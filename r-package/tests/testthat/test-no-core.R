# What works where the Python core is missing. These tests alone run there.

test_that("has_core() says whether a measure can be computed", {
  computed <- tryCatch(harrell(Surv(1:3, c(1, 1, 0)), 3:1)$estimate, survconcord_core_error = class)
  if (has_core()) expect_equal(computed, 1) else expect_true("survconcord_error" %in% computed)
})

test_that("a saved result prints, and gives its own interval", {
  saved <- readRDS(test_path("fixtures", "saved-0.1.0.rds"))
  expect_output(print(saved$result), "uno: 0.840")
  expect_equal(c(confint(saved$result)), saved$result$confidence_interval)
  expect_equal(tidy(saved$result)$estimate, 89 / 106)
})

test_that("outcomes of the wrong kind are refused", {
  expect_input_error(harrell(1:4, 4:1), "must be a Surv object")
})
