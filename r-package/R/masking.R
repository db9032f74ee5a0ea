# Other packages export auc(), brier(), calibration(), bootstrap() and more. Whichever masks the
# other, a call should reach the function that it was written for.

# Evaluates `code`, unless the call is meant for a function that ours masks.
unless_masking <- function(name, call, code) {
  # lapply() and its like call a function under a name of their own. Only `::` shows whose is meant.
  qualified <- is.call(call$call[[1]]) && deparse1(call$call[[1]][[1]]) %in% c("::", ":::")
  other <- if (!qualified) masked_function(name)
  if (is.null(other) || is_meant_for_us(call)) {
    return(code)
  }
  again <- call$call
  again[[1]] <- other
  # The first argument has been evaluated, and must not be a second time.
  written <- substitute(y, call$frame)
  if (is_supplied("y", call) && is.call(written) && !is.language(call$frame$y)) {
    place <- Position(function(part) identical(part, written), as.list(again))
    if (!is.na(place)) again[place] <- list(call$frame$y)
  }
  eval(again, call$caller)
}

# The next attached package's function of this name, as `package::name`.
masked_function <- function(name) {
  packages <- sub("^package:", "", grep("^package:", utils::find(name), value = TRUE))
  if (length(other <- setdiff(packages, "survconcord")) > 0) {
    call("::", as.name(other[1]), as.name(name))
  }
}

is_meant_for_us <- function(call) {
  if (exists(".Generic", call$frame, inherits = FALSE)) {
    return(TRUE) # another package's generic has sent it here
  }
  arguments <- names(formals(call$definition))
  y <- if (is_supplied("y", call)) call$frame$y
  if (inherits(y, outcome_classes)) {
    return(TRUE)
  }
  if (inherits(y, "formula") && any(outcome_classes %in% all.names(y))) {
    return(TRUE)
  }
  if (needs_horizon(call$definition)) {
    return(is_supplied("at", call))
  }
  !"models" %in% arguments && "newdata" %in% arguments && is_fitted_model(y)
}

outcome_classes <- c("Surv", "Hist")

# Where one of these generics masks our function, it hands outcomes and survival models back.
shared_generics <- list(
  pROC = "auc", ModelMetrics = c("auc", "brier"), caret = "calibration", generics = "evaluate",
  recipes = "discretize"
)

register_with_generics <- function() {
  for (package in names(shared_generics)) {
    if (isNamespaceLoaded(package)) register_with(package)
    setHook(packageEvent(package, "onLoad"), register_with)
  }
}

register_with <- function(package, ...) {
  home <- asNamespace(package)
  methods <- home[[".__S3MethodsTable__."]]
  for (name in intersect(shared_generics[[package]], names(home))) {
    ours <- get(name, topenv())
    by_at <- if (needs_horizon(ours)) dual_purpose
    for (class in c(outcome_classes, setdiff(names(adapters()), dual_purpose), by_at)) {
      key <- paste(name, class, sep = ".")
      theirs <- methods[[key]]
      session$replaced <- c(session$replaced, list(list(table = methods, key = key, was = theirs)))
      registerS3method(name, class, if (class %in% by_at) by_horizon(ours, theirs) else ours, home)
    }
  }
}

.onUnload <- function(libpath) {
  for (event in vapply(names(shared_generics), packageEvent, "", "onLoad")) {
    setHook(event, Filter(function(f) !identical(f, register_with), getHook(event)), "replace")
  }
  for (one in rev(session$replaced)) {
    if (is.null(one$was)) rm(list = one$key, envir = one$table) else one$table[[one$key]] <- one$was
  }
}

# These may be about classes as well as survival, and only a horizon shows which.
dual_purpose <- c(
  "formula", "ranger", "rfsrc", "gbm", "glmnet", "cv.glmnet", "constparty", "cforest"
)

by_horizon <- function(ours, theirs) {
  force(ours)
  force(theirs)
  function(...) {
    method <- if ("at" %in% ...names()) ours else theirs
    if (is.null(method)) {
      return(NextMethod())
    }
    # Both read their call and their caller's variables. The first argument is evaluated already.
    again <- sys.call()
    if (is.call(again[[2]])) again[2] <- list(..1)
    again[[1]] <- method
    eval(again, parent.frame())
  }
}
