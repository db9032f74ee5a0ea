# Python's public functions, each with its parameters and their defaults.
python_functions <- function() {
  bridge()
  reticulate::py_run_string(local = TRUE, "
def described():
    import inspect, survconcord as sc
    return {
        name: {
            key: '(required)' if one.default is one.empty else one.default
            for key, one in inspect.signature(getattr(module, name)).parameters.items()
            if one.kind is not one.VAR_KEYWORD
        }
        for module in (sc, sc.diagnostics)
        for name in module.__all__
        if inspect.isfunction(getattr(module, name))
    }
functions = described()
")$functions
}

test_that("every public function and option of Python is in R, with its default", {
  python <- python_functions()
  # The scorer is for scikit-learn, and in R plot() draws each diagnostic.
  python <- python[names(python) != "scorer" & !startsWith(names(python), "plot_")]
  expect_gt(length(python), 20)
  expect_identical(setdiff(names(python), getNamespaceExports("survconcord")), character())
  in_r <- c(time = "y", event = "y", entry = "y", X = "data", drop_missing = "na.action")
  for (name in intersect(names(python), getNamespaceExports("survconcord"))) {
    ours <- as.list(formals(getExportedValue("survconcord", name)))
    theirs <- python[[name]]
    theirs$n_jobs <- NULL # R's functions cannot be sent to Python's workers
    renamed <- names(theirs) %in% setdiff(names(in_r), if (name == "validation") outcome_parts)
    wanted <- ifelse(renamed, in_r[names(theirs)], names(theirs))
    only_r <- c("...", "data", "newdata", "na.action")
    expect_setequal(paste(name, union(names(ours), only_r)), paste(name, union(wanted, only_r)))
    optional <- Filter(function(default) !identical(default, "(required)"), theirs)
    shared <- intersect(names(optional), names(ours))
    expect_equal(ours[shared], optional[shared], label = name)
  }
})

test_that("an option that the core gains needs only its place in a signature", {
  with_option <- function(y, risk, ..., na.action = na.fail, newdata = NULL, tmin = NULL) {
    score_one("harrell", this_call())
  }
  expect_identical(with_option(test_y, test$nodes, tmin = 300)$settings$tmin, 300)
})
