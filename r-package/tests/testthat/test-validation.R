fit <- coxph(Surv(rfstime, status) ~ size + grade + strata(meno), train)
test$risk <- 1 - summary(survfit(fit, test), times = five_years)$surv
test$early <- 1 - summary(survfit(fit, test), times = 730)$surv
stated <- probability("risk", five_years)

test_that("each number is that of the single function", {
  v <- expect_no_warning(
    validation(list(cox = fit, stated = stated, nodes = "nodes"), test, at = c(730, five_years))
  )
  ties <- uno(test_y, test$nodes)$settings$convention
  ties[c("censoring_variance", "count_pairs_once")] <- TRUE
  for (at in c(730, five_years)) {
    of_fit <- function(measure, ...) measure(fit, newdata = test, convention = ties, ...)
    single <- c(
      list(
        td_uno = of_fit(td_uno, tmax = at), uno = of_fit(uno_at, at = at, tmax = at),
        harrell = of_fit(harrell_at, at = at, tmax = at), auc = of_fit(auc, at = at),
        brier = of_fit(brier, at = at), scaled_brier = of_fit(scaled_brier, at = at),
        integrated_brier = of_fit(integrated_brier, at = seq(0, at, length.out = 51))
      ),
      calibration(fit, newdata = test, at = at, method = "binomial")$estimates
    )
    expect_close(numbers_of(v, at = at)[names(single)], vapply(single, coef, 0))
    errors <- unlist(lapply(single, `[[`, "standard_error"))
    expect_close(numbers_of(v, at = at, column = "standard_error")[names(errors)], errors)
  }
  expect_close(numbers_of(v, "stated"), numbers_of(v)[names(numbers_of(v, "stated"))])
  expect_named(numbers_of(v, "nodes"), c("uno", "harrell", "auc"))
  theirs <- concordance(test_y ~ test$nodes, reverse = TRUE, ymax = five_years)
  expect_close(numbers_of(v, "nodes")["harrell"], coef(theirs))
  own <- v$predictions[v$predictions$model == "cox" & v$predictions$at == 730, ]
  expect_close(own$risk, test$early[own$subject])
  expect_close(v$cohort$events, with(test, c(sum(status[rfstime <= 730]), 157)))
})

test_that("it gives the figures of McLernon et al.", {
  prepare <- function(data, days, event, size) {
    years <- days / 365.25
    data.frame(
      time = pmin(years, 5), event = event == 1 & years <= 5, size, grade_3 = data$grade == 3,
      nodes = pmin(data$nodes, 19)
    )
  }
  days <- with(rotterdam, ifelse(death == 1 & recur == 0, dtime, rtime))
  dutch <- with(rotterdam, prepare(rotterdam, days, pmax(recur, death), size))
  size <- cut(gbsg$size, c(0, 20, 50, Inf), levels(rotterdam$size))
  basic <- coxph(
    Surv(time, event) ~ size + grade_3 + splines::ns(nodes, knots = 1, Boundary.knots = c(0, 9)),
    dutch
  )
  german <- prepare(gbsg, gbsg$rfstime, gbsg$status, size)
  v <- validation(basic, german, at = c(4.99, 5), calibration = "cox")
  expect_close(round(numbers_of(v)[c("harrell", "uno")], 3), c(0.652, 0.635))
  expect_close(round(numbers_of(v)[c("observed_expected", "slope")], 4), c(1.0174, 1.0562))
  expect_close(round(numbers_of(v)["ici"], 3), 0.030)
  before <- numbers_of(v, at = 4.99)[c("auc", "brier", "scaled_brier")]
  expect_close(round(before, 3), c(0.677, 0.225, 0.101))
})

test_that("outcomes, predictions and values for each subject come in any form", {
  expected <- validation(list(risk = probability(test$risk, five_years)), y = test_y)
  expect_same_table(validation(stated, test, Surv(rfstime, status) ~ 1), expected)
  expect_same_table(validation(stated, test, Surv(rfstime, status)), expected)
  expect_same_table(validation(stated, test, time = "rfstime", event = "status"), expected)
  expect_same_table(validation(stated, test, time = rfstime, event = status + 1), expected)
  both <- validation(probability(c("early", "risk"), c(730, five_years)), test, test_y)
  expect_close(numbers_of(both), numbers_of(expected))
  expect_close(numbers_of(both, at = 730)["brier"], brier(test_y, test$early, at = 730)$estimate)

  weighted <- validation(stated, test, test_y, weights = "grade", cluster = age, strata = test$meno)
  single <- brier(
    test_y, test$risk,
    at = five_years, weights = test$grade, cluster = test$age, strata = test$meno
  )
  expect_close(numbers_of(weighted, column = "standard_error")["brier"], single$standard_error)

  curves <- outer(1 - test$risk, 0:20 / 20, `^`)
  grid <- 0:20 / 20 * five_years
  of_time <- function(t) outer(1 - test$risk, t / five_years, `^`)
  models <- list(bare = curves, pair = list(curves, grid), f = of_time)
  v <- validation(models, y = test_y, at = five_years, times = grid)
  for (name in names(models)) expect_close(numbers_of(v, name)["brier"], numbers_of(both)["brier"])
})

test_that("competing risks and delayed entry are read from the outcomes", {
  states <- coxph(Surv(months, event) ~ age + sex, myeloma, id = id)
  v <- validation(states, myeloma, at = 120, cause = "death")
  single <- brier(states, newdata = myeloma, at = 120, cause = "death")
  expect_close(numbers_of(v)["brier"], single$estimate)
  expect_match(v$notes, "Cause 2 is \"death\"", all = FALSE)
  coded <- validation("age", myeloma, time = months, event = code, cause = 2, at = 120)
  expect_close(coded$cohort$competing, with(myeloma, sum(code == 1 & months <= 120)))
  expect_input_error(validation("age", myeloma, time = months, event = code, at = 120), "`cause`")

  test$start <- pmin(test$age, test$rfstime / 2)
  late <- validation(stated, test, entry = "start", time = "rfstime", event = "status", tmin = 100)
  y <- with(test, Surv(start, rfstime, status))
  expect_close(numbers_of(late)["auc"], auc(y, test$risk, at = five_years, tmin = 100)$estimate)
})

test_that("missing values are an error, or are dropped and counted", {
  gaps <- within(test, {
    size[c(2, 5)] <- NA
    risk[9] <- NA
    arm <- replace(c("none", "tamoxifen")[hormon + 1], 11, NA)
  })
  models <- list(cox = fit, stated = stated)
  expect_input_error(validation(fit, gaps, at = five_years), "`data\\$size`.*position 2")
  expect_input_error(validation(stated, gaps, test_y), "position 9")
  expect_input_error(validation("nodes", gaps, test_y, at = 730, by = arm), "`by`.*position 11")
  expect_message(
    v <- quietly(validation(models, gaps, by = arm, na.action = na.omit)), "4 of 343 rows"
  )
  lost <- c(2, 5, 9, 11)
  expect_same_table(v, quietly(validation(models, gaps[-lost, ], by = arm)))
  expect_close(v$cohort$dropped, c(4, tabulate(gaps$hormon[lost[1:3]] + 1, 2)))
  expect_setequal(v$predictions$subject, seq_len(343)[-lost])
  expect_close(na.action(v), lost)
  expect_match(v$methods, "missing values (n = 4)", fixed = TRUE)
})

test_that("the checks of a model reach the notes, once", {
  relative <- survreg(Surv(rfstime, status) ~ I(size > median(size)) + grade, train)
  said <- capture_warnings(v <- validation(relative, list(test, test), at = 730))
  expect_length(said, 1)
  expect_match(said, "depends on the others, so in `data`")
  expect_identical(v$notes[1], said)
  short <- subset(train, rfstime < 1000)
  expect_doubt(quietly(validation(update(fit, data = short), test, at = 1200)), "only up to time")
  cph <- rms::cph(Surv(rfstime, status) ~ size, short, y = TRUE)
  expect_input_error(validation(cph, test, at = c(500, 1200)), "predicts NA from time 1200")
})

test_that("calls that cannot be right are refused", {
  refused <- function(pattern, ...) expect_input_error(validation(...), pattern)
  refused("`data` must be the data frame", fit, at = 730)
  refused("outcomes come third", fit, test_y, at = 730)
  refused("`at` must give", fit, test)
  refused("`y` is missing", "nodes", test, at = 730)
  refused("\"node\", but `data` has none", "node", test, test_y, at = 730)
  refused("\"sex\", but `data` has none", fit, test, at = 730, by = "sex")
  refused("`weights` has 3 rows", fit, test, at = 730, weights = 1:3)
  refused("`y` must be given alone", fit, test, test_y, at = 730, time = "rfstime")
  refused("give each a name", list(fit, fit), test, at = 730)
  refused("lacks `status`.*as `y`", fit, test[names(test) != "status"], at = 730)
  other <- coxph(Surv(rfstime, 1 - status) ~ age, train)
  refused("different outcomes", list(a = fit, b = other), test, at = 730)
  refused("must be refitted", fit, test, at = 730, cv = 5)
  refused("needs `cv` or", function(train) update(fit, data = train), test, test_y, at = 730)
  refused("`tmax` is not an argument", fit, test, at = 730, tmax = 730)
})

test_that("the tables by threshold are those of the single functions", {
  v <- validation(fit, test, at = five_years, thresholds = c(0.45, 0.5), risk_groups = list(0.5))
  single <- function(measure, ...) measure(fit, newdata = test, at = five_years, ...)$table
  benefit <- single(decision_curve, thresholds = c(0.45, 0.5))$net_benefit
  expect_close(v$at_thresholds$net_benefit, benefit)
  expect_close(v$at_thresholds$ppv, single(roc_at, thresholds = c(0.45, 0.5))$ppv)
  expect_close(v$risk_groups$predicted, single(risk_groups, groups = list(0.5))$predicted)
  expect_close(v$d_calibration$count, single(d_calibration, interpolation = "previous")$count)
})

test_that("a saved validation prints without Python, and is reported, drawn and written", {
  test$size[4] <- NA
  models <- list("<cox> \u00e9" = fit)
  v <- suppressMessages(validation(models, test, at = 1000, by = meno, na.action = na.omit))
  folder <- withr::local_tempdir()
  saveRDS(v, file <- file.path(folder, "v.rds"))
  restored <- callr::r(function(file) {
    library(survconcord)
    list(printed = capture.output(summary(readRDS(file))), started = reticulate::py_available())
  }, list(file))
  expect_false(restored$started)
  expect_match(restored$printed, "Dropped", all = FALSE)
  index <- sprintf("%.3f", numbers_of(v)["td_uno"])
  expect_match(restored$printed, index, all = FALSE)

  v <- readRDS(file)
  expect_identical(as.data.frame(v), v$table)
  expect_identical(tidy(v)$conf.low, v$table$ci_low)
  page <- readLines(to_html(v, file.path(folder, "report.html")), encoding = "UTF-8")
  expect_match(page, "Validation of &lt;cox&gt; \u00e9", all = FALSE)
  paths <- save_validation(v, file.path(folder, "paper"))
  expect_true(all(c("docx", "pdf", "svg") %in% sub(".*[.]", "", paths)))
  expect_close(read.csv(file.path(folder, "paper", "estimates.csv"))$estimate, v$table$estimate)
  expect_input_error(save_validation(v$table, folder), "must come from validation")

  withr::local_pdf(NULL)
  expect_identical(plot(v, group = v$cohort$group[3]), v)
  expect_input_error(plot(v, "forest"), "calibration")
  expect_input_error(plot(v, model = "forest"), "`model` must be one of")

  knit_to <- function(format) {
    knitr::opts_knit$set(rmarkdown.pandoc.to = format)
    on.exit(knitr::opts_knit$delete("rmarkdown.pandoc.to"))
    knitr::knit(text = "```{r}\nv\n```", quiet = TRUE)
  }
  expect_match(knit_to("html"), paste0("\\{=html\\}.*<table.*", index, ".*<img"))
  expect_match(knit_to("latex"), paste0("## [^\n<]*", index))
})

test_that("likely slips are named", {
  expect_error(validation(fit, newdata = test, at = 730), "is called `data`")
  expect_error(validation(fit, test, at = 730, by = ~meno), "the name of one column")
  test$code <- rep_len(0:2, nrow(test))
  expect_error(
    validation("nodes", test, Surv(rfstime, code), at = 730, cause = 1, na.action = na.omit),
    "make the event a factor"
  )
  other <- coxph(Surv(rfstime, status) ~ nodes, train)
  expect_warning(validation(list(fit, other), list(test, test), at = 730), "different variables")
  everyone <- test
  leaks <- function(train) if (nrow(train) > 0) coxph(Surv(rfstime, status) ~ nodes, everyone)
  expect_warning(
    validation(leaks, test, test_y, at = 730, cv = 2, n_halves = NULL, rng = 1), "the test rows too"
  )
})

test_that("a fit on the scored subjects is labelled", {
  own <- coxph(Surv(rfstime, status) ~ nodes, train)
  expect_match(validation(own, train, at = five_years)$methods, "is apparent")
  expect_no_match(validation(own, test, at = five_years)$methods, "is apparent")
})
