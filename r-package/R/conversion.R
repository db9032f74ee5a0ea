# All traffic between R and Python; inst/python/survconcord_bridge.py is the other half.
#
# Only lists, single values and raw vectors go through reticulate, whose own conversion turns NA
# into TRUE, turns a vector of length one into a scalar and, before 1.38, fails on NumPy 2.
# Everything else travels as a list whose `kind` tells the other side how to rebuild it.

# Calls `name` in the core's public API, with arguments made by the py_*() functions below.
call_core <- function(name, ...) {
  request(py_call(name, ...))
}

request <- function(call) {
  force(call) # so that bad input is reported even where Python is missing
  session$callback_error <- NULL
  reply <- bridge()$answer(call)
  if (!is.null(session$callback_error)) {
    stop(session$callback_error)
  }
  for (warning in reply$warnings) {
    raise_warning(warning$kind, warning$message, warning$code)
  }
  if (!is.null(error <- reply$error)) {
    raise_error(
      error$kind, error$message,
      argument = error$argument, position = unlist(error$position), code = error$code
    )
  }
  from_python(reply$value)
}

py_call <- function(name, ...) {
  values <- list(...)
  keywords <- if (is.null(names(values))) character(length(values)) else names(values)
  list(kind = "call", name = name, keywords = as.list(keywords), values = unname(values))
}

py_tuple <- function(values) {
  list(kind = "tuple", values = unname(values))
}

py_dict <- function(values) {
  list(kind = "dict", keys = as.list(enc2utf8(names(values))), values = unname(values))
}

py_positions <- function(rows, argument) {
  list(kind = "positions", values = py_array(rows, argument))
}

# The Python object that an R result was made from.
py_original <- function(x) {
  if (inherits(x, "survconcord_evaluation") && is.null(attr(x, "core"))) {
    results <- lapply(x$results, function(own) py_dict(lapply(own, py_original)))
    return(py_call("evaluation_of", py_dict(results), x$confidence_level))
  }
  list(kind = "pickle", bytes = attr(x, "core"))
}

py_scalar <- function(x, argument) {
  if (is.null(x)) {
    return(NULL)
  }
  check_unitless(x, argument)
  x <- plain_numbers(x)
  if (!(is.numeric(x) || is.character(x) || is.logical(x)) || length(x) != 1) {
    input_error(argument, "must be a single value; got ", describe(x), ".")
  }
  if (is.na(x)) {
    input_error(argument, "must not be NA.")
  }
  if (is.numeric(x)) list(kind = "number", value = as.double(x)) else as.vector(x)
}

# Python reads the numbers where they are; `owner` keeps them alive as long as this list is.
py_array <- function(x, argument) {
  if (is.null(x)) {
    return(NULL)
  }
  check_unitless(x, argument)
  x <- plain_numbers(x)
  if (is.data.frame(x)) {
    x <- as.matrix(x)
  }
  check_numbers(x, argument)
  shape <- if (is.null(dim(x))) length(x) else dim(x)
  if (!is.double(x) || !is.matrix(x)) {
    x <- as.double(x)
  }
  structure(
    list(kind = "array", address = .Call(C_address_of, x), shape = as.list(shape)),
    owner = x
  )
}

# bit64 keeps an integer in the bits of a double, which other code reads as a tiny number. haven
# keeps the codes that SPSS calls missing, such as 999, which other code reads as values.
plain_numbers <- function(x) {
  if (is.data.frame(x)) {
    special <- vapply(x, inherits, TRUE, c("integer64", "haven_labelled_spss"))
    for (k in which(special)) x[[k]] <- plain_numbers(x[[k]])
  } else if (inherits(x, "integer64")) {
    loadNamespace("bit64")
    x <- structure(as.double(x), dim = dim(x), dimnames = dimnames(x), names = names(x))
  } else if (inherits(x, "haven_labelled_spss")) {
    values <- unclass(x)
    range <- attr(x, "na_range")
    in_range <- if (is.null(range)) FALSE else values >= range[1] & values <= range[2]
    values[which(values %in% attr(x, "na_values") | in_range)] <- NA
    x <- structure(values, class = class(x))
  }
  x
}

# Outcomes have no unit, so a time that has one cannot be converted to theirs.
check_unitless <- function(x, argument) {
  is_time <- argument %in% c("at", "tmax", "tmin", "times", "cuts")
  if (is_time && inherits(x, c("Period", "Duration", "Interval"))) {
    raise_warning("argument_warning", paste0(
      "`", argument, "` is a <", class(x)[1], ">, which is read as ", format(as.double(x)[1]),
      " (its seconds). Give a plain number, in the unit of the times in `y`."
    ))
  }
}

looks_like_integer64 <- function(x) {
  any(x > 0 & x < .Machine$double.xmin, na.rm = TRUE)
}

# As doubles, large identifiers would run together.
exact_labels <- function(x) {
  if (!inherits(x, "integer64")) {
    return(x)
  }
  loadNamespace("bit64")
  values <- suppressWarnings(as.double(x))
  if (any(abs(values) >= 2^53, na.rm = TRUE)) as.character(x) else values
}

py_labels <- function(x, argument) {
  x <- exact_labels(x)
  if (is.null(x) || is.numeric(x)) {
    return(py_array(x, argument))
  }
  if (!is.atomic(x) || !is.null(dim(x))) {
    input_error(
      argument, "must be a vector with a label for each subject; got ", describe(x),
      ". interaction() joins several variables into one."
    )
  }
  x <- as.character(plain_numbers(x))
  check_complete(x, argument)
  labels <- unique(x)
  list(
    kind = "labels", labels = as.list(enc2utf8(labels)),
    codes = py_array(match(x, labels) - 1, argument)
  )
}

# An error in `f` is set aside and raised again by request(), with its own class.
py_function <- function(f, argument) {
  latest <- NULL
  callback <- function(...) {
    latest <<- tryCatch(
      {
        values <- do.call(f, lapply(list(...), from_python))
        if (is.null(values)) input_error(argument, "must return numbers; got NULL.")
        py_array(values, argument)
      },
      error = function(error) {
        session$callback_error <- error
        NULL
      }
    )
    latest
  }
  list(kind = "function", callback = callback)
}

from_python <- function(x) {
  if (!is.list(x)) {
    return(x)
  }
  switch(x$kind,
    array = {
      values <- readBin(x$bytes, "double", length(x$bytes) / 8)
      if (length(x$shape) > 1) dim(values) <- unlist(x$shape)
      if (x$logical) values != 0 else values
    },
    strings = as.character(x$values),
    list = stats::setNames(lapply(x$values, from_python), unlist(x$names)),
    frame = list2DF(from_python(x$columns)),
    object = structure(from_python(x$fields), class = x$class, core = x$pickle)
  )
}
