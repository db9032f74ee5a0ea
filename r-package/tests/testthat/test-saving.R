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

test_that("objects of version 0.1.0 have all that came later", {
  y <- Surv(c(1, 2, 2, 2, 3, 4), c(1, 1, 1, 0, 1, 0))
  risks <- list(a = c(5, 4, 2, 3, 1, 1), b = c(4, 5, 1, 2, 3, 0))
  saved <- readRDS(test_path("fixtures", "saved-0.1.0.rds"))
  new <- list(result = uno(y, risks$a), evaluation = evaluate(y, risks))
  new$comparison <- survconcord::compare(new$result, uno(y, risks$b))
  withr::local_pdf(NULL)
  for (name in names(saved)) {
    for (generic in c(tidy, confint)) {
      small <- lapply(list(saved, new), function(x) generic(x[[name]], small_sample = TRUE))
      expect_equal(small[[1]], small[[2]])
    }
    expect_equal(saved[[name]]$degrees_of_freedom, new[[name]]$degrees_of_freedom)
    expect_output(print(saved[[name]]), "prefer small_sample = TRUE")
    expect_equal(plot(saved[[name]]), plot(new[[name]]))
  }
  expect_gt(saved$evaluation$results$a$uno[["degrees_of_freedom"]], 1)
  expect_equal(decomposition(saved$result), decomposition(new$result))
  page <- readLines(to_html(saved$evaluation, withr::local_tempfile(fileext = ".html")))
  expect_true(any(grepl("Concordance of a, b", page, fixed = TRUE)))
})

# This fixture has the classes that the first lacks, made by version 0.1.0 with the calls below.
test_that("censoring curves, summaries and other results of version 0.1.0 open too", {
  y <- Surv(c(1, 2, 2, 2, 3, 4), c(1, 1, 1, 0, 1, 0))
  kinds <- Surv(y[, "time"], factor(c(1, 2, 1, 0, 1, 0), 0:2, c("none", "relapse", "death")))
  surv <- outer(c(0.3, 0.5, 0.7, 0.6, 0.4, 0.9), 1:4, `^`)
  g <- censoring_curves(outer(c(0.9, 0.8, 0.9, 0.7, 0.9, 0.8), 0:3, `^`), 1:4)
  new <- list(
    censoring = g, summary = summary(td_uno(y, surv, 1:4, cluster = c(1, 2, 3, 1, 2, 3))),
    bare = harrell_at(y, surv, 1:4, at = 2, se = FALSE),
    per_subject = td_uno(y, surv, 1:4, censoring = g),
    competing = td_uno_competing(kinds, 1 - surv, 1:4, cause = "relapse"),
    bare_evaluation = summary(evaluate(y, list(a = surv), 1:4, se = FALSE))
  )
  saved <- readRDS(test_path("fixtures", "saved-0.1.0-more.rds"))
  expect_identical(lapply(saved, class), lapply(new, class))
  before_methods <- function(x) sub("\n\n.*", "", paste(capture.output(x), collapse = "\n"))
  expect_identical(lapply(saved, before_methods), lapply(new, before_methods))
  expect_identical(saved$censoring, g)
  expect_null(saved$bare$degrees_of_freedom)
  for (name in c("per_subject", "competing")) {
    expect_close(survconcord::compare(saved[[name]], new[[name]])$difference, 0)
  }
})

# The script beside the fixture made it under version 0.2.0, and makes the same objects anew.
source(test_path("fixtures", "every-class.R"), local = TRUE)
saved <- readRDS(test_path("fixtures", "saved-0.2.0.rds"))
new <- every_class()[names(saved)]
summaries <- c("summary", "evaluation_summary")
censoring <- c("censoring", "cox_censoring")
results <- setdiff(names(saved), c(summaries, censoring, "diagnostic", "by_horizon"))
# Calibration and cox_censoring() come from iterative fits, which differ by where they stop.
expect_same <- function(use, name) {
  testthat::expect_equal(use(saved[[name]]), use(new[[name]]), tolerance = 1e-7, label = name)
}

test_that("objects saved by version 0.2.0 keep their classes, and print", {
  expect_identical(lapply(saved, class), lapply(new, class))
  # Version 0.2.0 did not count the subjects who are still followed at the horizon.
  followed <- ", 53 still followed|, 35 of them by time 12, when 53 were still followed"
  first_line <- function(x) sub(followed, "", capture.output(x)[1])
  for (name in names(saved)) expect_same(first_line, name)
  for (name in results) expect_same(function(x) first_line(summary(x)), name)
})

test_that("objects saved by version 0.2.0 give the tables and intervals of new ones", {
  for (name in setdiff(names(saved), summaries)) expect_same(tidy, name)
  for (name in results) {
    expect_same(coef, name)
    expect_same(as.data.frame, name)
  }
  for (name in setdiff(results, "without_error")) expect_same(confint, name)
  for (name in c("index", "brier", "comparison", "calibration", "evaluation")) {
    expect_same(function(x) confint(x, level = 0.9, small_sample = TRUE), name)
  }
  for (name in c("index", "auc", "comparison", "unpaired")) expect_same(vcov, name)
  expect_same(function(x) confint(x, level = 0.8), "resampled")
  expect_same(function(x) x$by_fold, "cross_validation")
  expect_same(function(x) x$replicates, "bootstrap")
})

test_that("objects saved by version 0.2.0 are plotted and reported", {
  withr::local_pdf(NULL)
  for (name in c(results, "diagnostic", "by_horizon")) expect_same(plot, name)
  for (name in c("evaluation", "cross_validation")) {
    page <- readLines(to_html(saved[[name]], withr::local_tempfile(fileext = ".html")))
    expect_true(any(grepl(sprintf("%.3f", coef(new[[name]])[1]), page, fixed = TRUE)))
  }
})

test_that("objects saved by version 0.2.0 go back into the core", {
  expect_no_difference <- function(a, b) {
    difference <- survconcord::compare(a, b)
    expect_close(c(difference$difference, difference$standard_error), c(0, 0))
  }
  for (name in c("index", "competing", "auc", "brier", "integrated_brier")) {
    expect_no_difference(saved[[name]], new[[name]])
  }
  for (name in c("evaluation", "cross_validation")) {
    expect_no_difference(saved[[name]]$results$curves$brier, new[[name]]$results$curves$brier)
  }
  expect_same(decomposition, "index")
  y <- Surv(rep(1:23, 5), rep(c(1, 1, 0, 1, 0), 23))
  for (name in censoring) {
    expect_same(function(g) coef(uno(y, sin(1:115) - y[, 1], tmax = 15, censoring = g)), name)
  }
})
