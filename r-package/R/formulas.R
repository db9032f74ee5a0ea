# What a model's formula reads: columns of the new data, functions, and other objects by name.

# These mark a term's role in their library, and its data are their first argument.
marking_functions <- c(
  "offset", "const", "prop", "timevar", "tp", "cov1", "cov2", "strat", "rcs", "lsp", "pol", "catg",
  "scored", "asis", "matrx", "gTrans"
)

# A formula's functions were found on the search path of the session that fitted it. Those that
# cannot be found now are supplied from `packages`, as if these were attached.
with_functions <- function(formula, packages = NULL) {
  if (is.null(formula)) {
    return(NULL)
  }
  home <- if (is.null(environment(formula))) globalenv() else environment(formula)
  scope <- new.env(parent = home)
  for (name in called_names(formula)) {
    if (exists(name, home, mode = "function")) next
    exports <- function(package) name %in% getNamespaceExports(package)
    owner <- Find(exports, c(packages, "survival", "splines"))
    if (!is.null(owner)) scope[[name]] <- getExportedValue(owner, name)
  }
  environment(formula) <- scope
  formula
}

called_names <- function(x) {
  if (!is.call(x)) {
    return(character())
  }
  parts <- as.list(unclass(x))
  unique(c(if (is.name(parts[[1]])) as.character(parts[[1]]), unlist(lapply(parts, called_names))))
}

# The expressions on the right side, with the knots and centres that the fit has stored in them.
predictor_terms <- function(formula) {
  if (is.null(formula)) {
    return(list())
  }
  terms <- stats::delete.response(stats::terms(formula, allowDotAsName = TRUE))
  stored <- attr(terms, "predvars")
  unmarked <- function(term) {
    name <- if (is.call(term)) sub("^rms::", "", deparse1(term[[1]])) else ""
    if (name %in% marking_functions || startsWith(name, "frailty")) {
      unmarked(term[[2]])
    } else if (name == "%ia%") {
      c(unmarked(term[[2]]), unmarked(term[[3]]))
    } else if (name != "cluster" && !identical(term, quote(.))) {
      list(term)
    }
  }
  if (is.null(stored)) stored <- attr(terms, "variables")
  do.call(c, lapply(as.list(stored)[-1], unmarked))
}

offset_terms <- function(formula) {
  terms <- stats::terms(formula, allowDotAsName = TRUE)
  as.list(attr(terms, "variables"))[-1][attr(terms, "offset")]
}

offset_in <- function(data, formula) {
  Reduce(`+`, lapply(offset_terms(formula), eval, data, environment(formula)), 0)
}

refuse_offset <- function(formula) {
  if (!is.null(formula) && length(offset_terms(formula)) > 0) {
    refuse("has an offset, which its predictions cannot be shown to include. ", pass_curves)
  }
}

# Several predict() methods drop incomplete rows, so those are refused before they are called.
check_predictors <- function(model) {
  newdata <- model$newdata
  scope <- model$scope
  check_predictors_complete(model, newdata, "newdata")
  check_outside_names(model, model$predictors, scope, "the model needs.")
  for (term in Filter(is.call, model$predictors)) {
    if (depends_on_other_rows(term, newdata, scope)) {
      doubt(
        "has the term ", deparse1(term), ", whose value for one subject depends on the others, so ",
        "in `newdata` it need not mean what it meant in the fit. Make it a column of both."
      )
    }
  }
}

check_predictors_complete <- function(model, data, argument) {
  for (name in intersect(all.vars(as.expression(model$predictors)), names(data))) {
    check_complete(data[[name]], paste0(argument, "$", name))
  }
}

depends_on_other_rows <- function(term, data, scope) {
  data <- data[intersect(all.vars(term), names(data))]
  on_rows <- function(rows) {
    values <- eval(term, data[rows, , drop = FALSE], scope)
    if (is.factor(values)) cbind(unpadded(values)) else matrix(unclass(values), length(rows))
  }
  differs <- function(rows) {
    part <- on_rows(rows)
    !isTRUE(all.equal(on_rows(seq_len(nrow(data)))[rows, , drop = FALSE], part))
  }
  # The lower and the upper half have another median, mean and range than the whole.
  halves <- or_null(split(order(data[[1]]), seq_len(nrow(data)) > nrow(data) / 2))
  any(vapply(halves, function(rows) isTRUE(or_null(differs(rows))), TRUE))
}

# strata() pads its labels to the widest one in the data at hand.
unpadded <- function(labels) {
  gsub(" +(,|$)", "\\1", as.character(labels))
}

# What `expressions` read from outside `newdata` is either data on other subjects, which is refused,
# or a setting or function of the user's, which may have changed since the fit.
check_outside_names <- function(model, expressions, scope, need) {
  expressions <- as.expression(expressions)
  variables <- setdiff(all.vars(expressions), names(model$newdata))
  for (name in variables) {
    if (!is_setting(name, get0(name, scope), nrow(model$newdata))) {
      input_error("newdata", "lacks `", name, "`, which ", need)
    }
  }
  is_own <- function(name) !is_from_package(name, get0(name, scope, mode = "function"))
  is_builtin <- function(name) identical(get0(name, scope), get0(name, baseenv()))
  outside <- c(
    Filter(Negate(is_builtin), variables),
    Filter(is_own, unique(unlist(lapply(expressions, called_names))))
  )
  if (length(outside) == 0 || isTRUE(unchanged <- model$unchanged())) {
    return(invisible())
  }
  reads <- paste0("reads ", toString(paste0("`", outside, "`")), " by name, and ")
  remedy <- "Write the values into the formula, or make the term a column of the data."
  if (isFALSE(unchanged)) {
    refuse(
      reads, "its training data no longer give what was fitted: one or the other has changed ",
      "since, as happens in a loop. ", remedy
    )
  }
  doubt(reads, "nothing at hand shows that this is unchanged since the fit. ", remedy)
}

is_setting <- function(name, value, n_subjects) {
  if (is.function(value)) {
    return(!is_from_package(name, value))
  }
  !is.null(value) && !is.data.frame(value) && NROW(value) != n_subjects
}

# Under its own name: `f <- log` is the user's. A function that cannot be found counts too, since
# the prediction then fails and says so.
is_from_package <- function(name, f) {
  home <- if (is.primitive(f)) .BaseNamespaceEnv else environment(f)
  is.null(f) || (isNamespace(home) && identical(f, get0(name, home, inherits = FALSE)))
}

# The data frame that a fit's call names, as it is now. It proves nothing by itself.
named_data <- function(call, scope) {
  data <- or_null(eval(call[["data"]], scope))
  if (is.data.frame(data)) plain_numbers(as.data.frame(data))
}

# Gives the columns of `newdata` the levels that the model was fitted with.
with_levels <- function(newdata, levels) {
  for (name in intersect(names(Filter(is.character, levels)), names(newdata))) {
    values <- newdata[[name]]
    if (length(new <- setdiff(as.character(values), c(levels[[name]], NA))) > 0) {
      refuse("was not fitted on the level \"", new[1], "\" of `", name, "`.")
    }
    newdata[[name]] <- factor(values, levels[[name]], ordered = is.ordered(values))
  }
  newdata
}

label_columns <- function(data) {
  names(Filter(function(x) is.factor(x) || is.character(x), data))
}

refuse_factor <- function(name) {
  refuse("was fitted on `", name, "` as numbers, but `newdata` has it as labels.")
}

# For libraries that code factors by the new data alone, and multiply by position.
check_columns <- function(columns, coefficients) {
  if (!identical(as.character(columns), as.character(coefficients))) {
    refuse(
      "has coefficients for ", toString(coefficients), ", but `newdata` gives ", toString(columns),
      ". Give its factors the levels of the training data, in the same order."
    )
  }
}
