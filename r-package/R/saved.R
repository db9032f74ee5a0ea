# Objects that release 0.1.0 saved lack what came later. The core works that out from their pickles.

is_outdated <- function(x) {
  of_first_release <- !inherits(x, c("survconcord_bootstrap", "survconcord_validation"))
  of_first_release && !any(c("degrees_of_freedom", "small_sample") %in% names(x))
}

# For printing, which must work without Python too.
up_to_date <- function(x) {
  if (!is_outdated(x)) {
    return(x)
  }
  tryCatch(request(py_original(x)), survconcord_core_error = function(error) x)
}

#' @export
`[[.survconcord_result` <- function(x, name, ...) {
  if (identical(name, "degrees_of_freedom") && is_outdated(x)) {
    return(request(py_original(x))[[name]])
  }
  NextMethod()
}

#' @export
`$.survconcord_result` <- function(x, name) {
  # In part, `se` would match `settings`.
  x[[if (name == "se") "standard_error" else name, exact = FALSE]]
}
