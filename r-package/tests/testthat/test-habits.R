test_that("a formula equals concordance(reverse = TRUE), with columns as options", {
  formula <- Surv(days, dead) ~ x + strata(site) + strata(arm)
  for (timewt in c("n", "n/G2")) {
    index <- if (timewt == "n") harrell else uno
    expected <- concordance(formula, zoo, w, cluster = id, reverse = TRUE, timewt = timewt)
    expect_concordance(index(formula, data = zoo, weights = w, cluster = id), expected)
  }
  clustered <- concordance(Surv(days, dead) ~ x + cluster(family), zoo, reverse = TRUE)
  expect_concordance(harrell(Hist(days, dead) ~ x + survival::cluster(family), zoo), clustered)
  expect_concordance(
    harrell(Surv(time, status) ~ I(-karno), veteran),
    concordance(Surv(time, status) ~ karno, veteran)
  )
  wrapped <- function(...) auc(Surv(days, dead) ~ x, zoo, at = 30, ...)
  by_vector <- auc(Surv(zoo$days, zoo$dead), zoo$x, at = 30, weights = zoo$w)
  expect_identical(wrapped(weights = w)$estimate, by_vector$estimate)
})

test_that("a formula that does not mean one score is refused", {
  for (right in expression(-x, 1 - x, x - z, x + z, x:z, x - 1, 1, x + offset(z), strata(site))) {
    formula <- eval(bquote(Surv(days, dead) ~ .(right)))
    expect_input_error(harrell(formula, zoo), "one score")
  }
  expect_input_error(harrell(~x, zoo), "on its left")
  expect_input_error(harrell(Surv(days, dead) ~ nothing, zoo), "nothing")
  expect_input_error(harrell(Surv(days, dead) ~ x + strata(arm), zoo, strata = site), "once")
  expect_input_error(d_calibration(Surv(days, dead) ~ z + strata(arm), zoo), "strata")
  expect_input_error(harrell(unseen_y, unseen$x, data = unseen), "without a formula")
})

test_that("a fit alone equals concordance(fit), and says that it is apparent", {
  fits <- list(
    coxph(Surv(days, dead) ~ x + z, zoo),
    coxph(Surv(days, dead) ~ x + offset(off) + strata(site), zoo, weights = w, cluster = family),
    coxph(Surv(days, dead) ~ x + cluster(family), zoo, subset = z > 0.3, y = FALSE),
    coxph(Surv(days, dead) ~ x + frailty(family), zoo),
    coxph(Surv(time, status) ~ ph.ecog + wt.loss + strata(sex), lung, na.action = na.exclude),
    survreg(Surv(days, dead) ~ x + strata(arm), zoo, weights = w)
  )
  for (fit in fits) expect_concordance(expect_no_warning(harrell(fit)), concordance(fit))
  clustered <- survreg(Surv(days, dead) ~ x, zoo, cluster = family)
  expect_concordance(harrell(clustered), concordance(clustered, cluster = zoo$family))
  expect_output(print(harrell(fits[[1]])), "Apparent performance")
  expect_output(print(harrell(fits[[5]])), "15 of 228 rows were dropped")
  expect_null(harrell(fits[[1]], newdata = zoo)$remarks)
  expect_false(harrell(fits[[2]], weights = NULL, se = FALSE)$settings$weighted)
  for (fit in fits[c(2, 6)]) {
    by_newdata <- brier(fit, newdata = zoo, at = 30, weights = zoo$w, cluster = NULL)
    expect_close(brier(fit, at = 30), by_newdata$estimate)
  }
  cph <- rms::cph(Surv(days, dead) ~ x + z, zoo, y = TRUE, eps = 1e-8)
  expect_concordance(harrell(cph), concordance(fits[[1]]))
  psm <- rms::psm(Surv(days, dead) ~ x + z, zoo)
  expect_close(brier(psm, at = 30), brier(psm, newdata = zoo, at = 30)$estimate)
})

test_that("a fit alone is refused if its strata or clusters have changed since", {
  d <- zoo
  plain <- coxph(Surv(days, dead) ~ x, d, weights = w)
  expected <- concordance(plain)
  stratified <- coxph(Surv(days, dead) ~ x + strata(site), d)
  clustered <- coxph(Surv(days, dead) ~ x, d, cluster = family)
  d[c("site", "family", "w")] <- list(rev(d$site), sort(d$family), 1)
  expect_input_error(harrell(stratified), "have changed")
  expect_input_error(harrell(clustered), "have changed")
  expect_concordance(harrell(plain), expected)
})

test_that("na.action drops the rows that survival drops, and reports them", {
  formula <- Surv(time, status) ~ ph.ecog + strata(inst)
  expect_input_error(harrell(formula, lung), "position 14.*na.action = na.omit")
  unknown <- within(zoo, dead[4] <- NA) # which Hist() itself takes for censored
  expect_input_error(harrell(Hist(days, dead) ~ x, unknown), "`y`.* position 4")
  expect_message(
    result <- harrell(formula, lung, weights = meal.cal / 900, na.action = na.omit),
    "49 of 228 rows"
  )
  reference <- concordance(formula, lung, weights = meal.cal / 900, reverse = TRUE)
  expect_concordance(result, reference)
  expect_identical(as.vector(na.action(result)), as.vector(reference$na.action))
  expect_output(print(result), "49 of 228 rows were dropped for missing values: 3, 5, ")

  fit <- coxph(Surv(days, dead) ~ x + z, seen)
  gaps <- within(unseen, x[2] <- z[5] <- off[7] <- NA)
  curves <- survfit(fit, unseen)
  g <- censoring_curves(survfit(coxph(Surv(days, 1 - dead) ~ x, seen), unseen))
  report <- suppressMessages(evaluate(
    unseen_y, list(fit = fit, curves = curves, risk = replace(unseen$x, 9, NA)),
    newdata = gaps, tmax = horizon, censoring = g, na.action = "na.omit"
  ))
  gone <- c(2L, 5L, 9L)
  g$surv <- g$surv[-gone, ]
  expected <- td_uno(fit, newdata = unseen[-gone, ], tmax = horizon, censoring = g)
  expect_identical(as.vector(report$na.action), gone)
  expect_close(coef(report)[c("fit:td_uno", "curves:td_uno")], rep(expected$estimate, 2))
  short <- unseen$x[-1]
  expect_input_error(harrell(unseen_y[c(NA, 2:90)], short, na.action = na.omit), "89 rows")
})

test_that("masking does no harm, whichever package is attached last", {
  found <- callr::r(function() {
    d <- survival::gbsg
    y <- survival::Surv(d$rfstime, d$status)
    fit <- survival::coxph(survival::Surv(rfstime, status) ~ nodes, d)
    try_all <- function() {
      evaluated <- 0
      list(
        theirs = c(auc(d$status, d$nodes, quiet = TRUE), auc(status ~ nodes, d, quiet = TRUE)),
        named = c(auc(predictor = d$nodes, response = d$status, quiet = TRUE)),
        once = c(auc(pROC::roc(d$status, d$nodes + (evaluated <- evaluated + 1))), evaluated),
        ours = c(auc(y, d$nodes, at = 900)$estimate, auc(fit, newdata = d, at = 900)$estimate),
        formula = auc(Surv(rfstime, status) ~ nodes, d, at = 900, weights = 0 * age + 1)$estimate,
        report = class(evaluate(y, d["nodes"], tmax = 900))
      )
    }
    library(pROC)
    library(survconcord)
    last <- try_all()
    detach("package:pROC")
    library(pROC)
    library(generics)
    list(last = last, first = try_all())
  })
  theirs <- c(pROC::auc(gbsg$status, gbsg$nodes, quiet = TRUE))
  ours <- survconcord::auc(Surv(rfstime, status) ~ nodes, gbsg, at = 900)$estimate
  expected <- list(
    theirs = rep(theirs, 2), named = theirs, once = c(theirs, 1), ours = rep(ours, 2),
    formula = ours, report = "survconcord_evaluation"
  )
  expect_equal(found$last, expected)
  expect_equal(found$first, expected)
})

test_that("a masked function is reached through lapply(), and unloading undoes everything", {
  found <- callr::r(function() {
    library(pROC)
    state <- function() {
      methods <- as.list(asNamespace("pROC")[[".__S3MethodsTable__."]], sorted = TRUE)
      list(methods[startsWith(names(methods), "auc")], getHook(packageEvent("caret", "onLoad")))
    }
    before <- state()
    library(survconcord)
    curve <- roc(gbsg$status, gbsg$nodes, quiet = TRUE)
    found <- list(auc = c(sapply(list(curve), auc), do.call(auc, list(curve)), curve$auc))
    if ("brier" %in% getNamespaceExports("survival")) {
      fit <- coxph(Surv(rfstime, status) ~ nodes, gbsg)
      theirs <- getExportedValue("survival", "brier")(fit, times = 1000)
      found$brier <- c(lapply(list(fit), brier, times = 1000)[[1]]$brier, theirs$brier)
    }
    found$changed <- !identical(state(), before)
    unloadNamespace("survconcord")
    c(found, restored = identical(state(), before))
  })
  expect_equal(found$auc[1:2], rep(found$auc[3], 2))
  expect_identical(found$brier[1], found$brier[2])
  expect_true(found$changed && found$restored)
})
