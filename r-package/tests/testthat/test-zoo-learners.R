# ranger, glmnet, gbm, partykit and tidymodels' format, and the models that have no adapter.
reordered <- transform(unseen, site = factor(site, c("c", "a", "b")))

test_that("ranger is given the factor levels that it was grown on", {
  for (factors in c("ignore", "order")) {
    fit <- ranger::ranger(
      Surv(days, dead) ~ x + site, seen,
      case.weights = seen$w, respect.unordered.factors = factors, num.trees = 15, seed = 1
    )
    predicted <- predict(fit, unseen)
    expected <- pairs_of_curves(predicted$survival, predicted$unique.death.times)
    expect_scores(by_curves(fit, newdata = unseen), expected)
    expect_scores(by_curves(unseen_y, predicted), expected)
    expect_scores(by_risk(fit, newdata = reordered), pairs_of_risks(rowSums(predicted$chf)))
  }
  fit <- ranger::ranger(Surv(days, dead) ~ x + arm, seen, num.trees = 30, seed = 1)
  expect_input_error(by_risk(fit, newdata = transform(unseen, arm = factor(arm))), "as numbers")
  grow <- function(lost) ranger::ranger(Surv(days, dead) ~ site, lost, num.trees = 5, seed = 1)
  if (is.null(grow(seen)$forest$covariate.levels)) {
    expect_doubt(by_curves(grow(seen), newdata = unseen), "levels of `site`")
  } else { # newer versions always store them
    predicted <- predict(grow(seen), unseen)
    expected <- pairs_of_curves(predicted$survival, predicted$unique.death.times)
    expect_scores(by_curves(grow(seen), newdata = reordered), expected)
  }
})

test_that("glmnet is refused, and both kinds of its predictions are taken", {
  # Version 5 warns unless it is told how to treat ties.
  ties <- if ("cox.ties" %in% names(formals(glmnet::glmnet))) list(cox.ties = "breslow")
  glmnet <- function(...) do.call(glmnet::glmnet, c(list(...), ties))
  x <- as.matrix(seen[c("x", "z")])
  newx <- as.matrix(unseen[c("x", "z")])
  y <- Surv(seen$days, seen$dead)
  fit <- glmnet(x, y, "cox", weights = seen$w, offset = seen$off, nlambda = 5)
  expect_input_error(by_risk(unseen_y, fit), "predict\\(fit, newx, s = \\)")
  linear <- predict(fit, newx, s = 0.02, newoffset = unseen$off)
  expect_scores(by_risk(unseen_y, linear), pairs_of_risks(linear))
  curves <- function(s) {
    survfit(
      fit, s,
      x = x, y = y, weights = seen$w, offset = seen$off, newx = newx, newoffset = unseen$off
    )
  }
  one <- curves(0.02)
  expect_scores(by_curves(unseen_y, one), pairs_of_curves(t(one$surv), one$time))
  expect_input_error(by_curves(unseen_y, curves(c(0.02, 0.01))), "penalties, pass one")

  y <- glmnet::stratifySurv(y, seen$arm)
  fit <- glmnet(x, y, "cox", lambda = 0.02)
  one <- survfit(fit, s = 0.02, x = x, y = y, newx = newx, newstrata = unseen$arm)
  expect_scores(by_curves(unseen_y, one), pairs_of_survfits(function(i) one[i]))
})

test_that("gbm gives its risk score, and no curves", {
  withr::local_seed(1)
  fit <- gbm::gbm(Surv(days, dead) ~ x + site, "coxph", seen, w, n.trees = 20)
  expected <- pairs_of_risks(predict(fit, unseen, n.trees = 20))
  suppressMessages({ # predict() says how many trees it uses
    expect_scores(by_risk(fit, newdata = unseen), expected)
    expect_scores(by_risk(fit, newdata = transform(unseen, site = as.character(site))), expected)
    report <- evaluate(unseen_y, list(gbm = fit), newdata = unseen)
  })
  expect_close(report$results$gbm$harrell, expected)
  expect_input_error(by_curves(fit, newdata = unseen), "uno\\(\\) or harrell\\(\\)")
  # gbm 2.1.8 cannot fit a Cox model with an offset under R 4.2, so the term is put in afterwards.
  fit$Terms <- terms(Surv(days, dead) ~ x + site + offset(off))
  expect_input_error(by_risk(fit, newdata = unseen), "offset.* pass the sum")
})

test_that("partykit's trees and forests, and their lists of curves, are scored", {
  withr::local_seed(1)
  fits <- list(
    partykit::ctree(Surv(days, dead) ~ x + site, seen, weights = w),
    partykit::cforest(Surv(days, dead) ~ x + site, seen, ntree = 4)
  )
  for (fit in fits) {
    each <- predict(fit, unseen, type = "prob")
    expected <- pairs_of_survfits(function(i) each[[i]])
    expect_scores(by_curves(fit, newdata = reordered), expected)
    expect_scores(by_curves(unseen_y, each), expected)
  }
})

# tidymodels is not among the test dependencies: this is the layout that yardstick documents.
test_that("tidymodels' .pred column is read", {
  surv <- exp(-outer(exp(unseen$x), read_at / 60, function(r, t) r * t^(1 + unseen$arm)))
  predicted <- data.frame(outcome = unseen_y)
  predicted$.pred <- lapply(seq_len(nrow(surv)), function(i) {
    data.frame(.eval_time = rev(read_at), .pred_survival = rev(surv[i, ]), .weight_censored = 1)
  })
  expect_scores(by_curves(unseen_y, predicted), pairs_of_curves(surv))
  expect_scores(by_curves(unseen_y, predicted$.pred), pairs_of_curves(surv))
  expect_warning(by_curves(unseen_y, predicted[90:1, ]), class = "survconcord_order_warning")
  predicted$.pred[[4]] <- predicted$.pred[[4]][-1, ]
  expect_input_error(by_curves(unseen_y, predicted), "other times for subject 4")
  names(predicted$.pred[[1]])[2] <- ".pred_hazard"
  expect_input_error(by_curves(unseen_y, predicted), "subject 1 has .eval_time, .pred_hazard")
  expect_input_error(by_risk(unseen_y, data.frame(.pred_linear_pred = -unseen$x)), "later event")
})

test_that("a model with only a predictRisk method works, within what can be shown", {
  by_x <- function(object, newdata, times, ...) 1 - exp(-outer(exp(newdata$x), times) / 100)
  registerS3method("predictRisk", "by_x", by_x, asNamespace("riskRegression"))
  model <- function(...) structure(list(...), class = "by_x")
  risk <- by_x(NULL, unseen, read_at)
  fit <- model(formula = Surv(days, dead) ~ x)
  expect_scores(by_curves(fit, newdata = unseen), pairs_of_curves(1 - risk))
  expect_scores(
    by_incidence(unseen_kinds, model(cause = 2), newdata = unseen, cause = 2),
    pairs_of_incidence(risk, 2)
  )
  expect_input_error(by_curves(unseen_y, model(cause = 2), newdata = unseen), "td_uno_competing")
  expect_doubt(by_incidence(unseen_kinds, fit, newdata = unseen, cause = 2), "whichever cause")
  expect_input_error(by_curves(model(formula = y ~ offset(off)), newdata = unseen), "offset")
  binary <- glm(dead ~ x, binomial, seen)
  expect_input_error(harrell_at(unseen_y, binary, newdata = unseen, at = 9), "over time")
})
