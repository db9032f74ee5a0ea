test_that("results restored in a new session can be compared", {
  results <- list(uno(test_y, test$nodes), uno(test_y, test$size))
  file <- withr::local_tempfile(fileext = ".rds")
  saveRDS(results, file)
  restored <- callr::r(function(file) {
    library(survconcord)
    results <- readRDS(file)
    printed <- capture.output(summary(results[[1]]), confint(results[[1]]), tidy(results[[1]]))
    started <- reticulate::py_available()
    list(started = started, printed = printed, pvalue = compare(results[[1]], results[[2]])$pvalue)
  }, list(file))
  expect_false(restored$started)
  expect_match(restored$printed[1], sprintf("uno: %.3f", results[[1]]$estimate))
  expect_identical(restored$pvalue, survconcord::compare(results[[1]], results[[2]])$pvalue)
})

# The fixture is list(result = a, comparison = compare(a, b), evaluation = evaluate(y, risks)),
# saved by version 0.1.0 with the objects below. Later versions must open it as it is.
test_that("objects saved by version 0.1.0 still open, print and compare", {
  y <- Surv(c(1, 2, 2, 2, 3, 4), c(1, 1, 1, 0, 1, 0))
  risks <- list(a = c(5, 4, 2, 3, 1, 1), b = c(4, 5, 1, 2, 3, 0))
  b <- uno(y, risks$b)
  saved <- readRDS(test_path("fixtures", "saved-0.1.0.rds"))
  expect_close(saved$result, 89 / 106)
  expect_output(print(summary(saved$result)), "uno: 0.840")
  expect_output(print(saved$comparison), "Paired p-value")
  expect_output(print(saved$evaluation), "harrell")
  expect_close(confint(saved$result, level = 0.9), confint(uno(y, risks$a), level = 0.9))
  expect_close(survconcord::compare(saved$result, b)$pvalue, saved$comparison$pvalue)
})
