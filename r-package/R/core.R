# Finding and loading the Python core. Python starts at the first call that needs it.

core_environment <- "r-survconcord"
session <- new.env(parent = emptyenv())

bridge <- function() {
  if (is.null(session$bridge)) {
    core <- import_core()
    check_core(core)
    session$bridge <- reticulate::import_from_path(
      "survconcord_bridge", system.file("python", package = "survconcord")
    )
  }
  session$bridge
}

# Whoever starts Python first, reticulate then knows of our environment.
.onLoad <- function(libname, pkgname) {
  if (!reticulate::py_available()) {
    reticulate::import("survconcord", delay_load = list(environment = core_environment))
  }
  register_with_generics()
}

import_core <- function() {
  installed <- reticulate::virtualenv_exists(core_environment)
  # A fallback yields to RETICULATE_PYTHON and use_python(), but not to a stray Miniconda.
  fallback <- if (installed) reticulate::virtualenv_python(core_environment)
  before <- set_variables(c(RETICULATE_PYTHON_FALLBACK = fallback, no_downloads()))
  on.exit(set_variables(before))
  withCallingHandlers(
    {
      if (!installed && !reticulate::py_available() && !is_required()) check_discovered()
      tryCatch(reticulate::import("survconcord"), error = function(error) {
        core_error("could not be loaded", strsplit(conditionMessage(error), "\n")[[1]][1])
      })
    },
    warning = muffle_poetry
  )
}

# Left to itself, reticulate fetches or makes a Python, which would lack the core.
no_downloads <- function() {
  settings <- c(
    RETICULATE_USE_MANAGED_VENV = "no", RETICULATE_AUTOCREATE_PACKAGE_VENV = "no",
    RETICULATE_MINICONDA_ENABLED = "FALSE"
  )
  if (!is_required()) settings
}

# Whether the user has asked reticulate (1.41 or later) to fetch the core itself.
is_required <- function(reticulate = asNamespace("reticulate")) {
  requirements <- get0("py_require", reticulate, inherits = FALSE)
  !is.null(requirements) && any(grepl("survconcord", requirements()$packages, fixed = TRUE))
}

# Returns the values from before; NA stands for unset.
set_variables <- function(values) {
  if (length(values) == 0) {
    return(NULL)
  }
  before <- Sys.getenv(names(values), unset = NA, names = TRUE)
  Sys.unsetenv(names(values))
  if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
  before
}

# Looks without starting Python, so that after install_core() no restart is needed.
check_discovered <- function() {
  if (python_is_forced()) {
    return(invisible())
  }
  python <- or_null(reticulate::py_discover_config("survconcord", core_environment)$python)
  probe <- c("-c", shQuote("from survconcord import __version__"))
  if (is.null(python) || run_python(python, probe, stdout = FALSE, stderr = FALSE) != 0) {
    raise_error("core_error", paste0(
      "survconcord's Python core is not installed: there is no environment ", core_environment,
      if (!is.null(python)) paste0(", and ", python, " lacks it"), ".\n", install_advice, "."
    ))
  }
}

install_advice <- paste(
  "Run survconcord::install_core(source), where source is the path or the git URL of the",
  "survconcord repository"
)

# reticulate 1.28 takes any pyproject.toml, such as the one in a clone, for a Poetry project.
muffle_poetry <- function(warning) {
  if (grepl("appears to use Poetry", conditionMessage(warning), fixed = TRUE)) {
    invokeRestart("muffleWarning")
  }
}

check_core <- function(core) {
  # Python imports any folder called survconcord, such as a clone, as an empty module.
  if (!reticulate::py_has_attr(core, "__version__")) {
    core_error("could not be loaded", "it is not installed")
  }
  version <- core[["__version__"]]
  if (!version_fits(version)) {
    core_error("does not fit", version_mismatch(version))
  }
}

wanted_series <- function() {
  paste0(utils::packageVersion("survconcord")[1, 1:2], ".")
}

version_fits <- function(version) {
  startsWith(version, wanted_series())
}

version_mismatch <- function(version) {
  sprintf("it is version %s, and this R package needs %sx", version, wanted_series())
}

core_error <- function(problem, reason) {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  python <- if (reticulate::py_available()) reticulate::py_config()$python else chosen
  raise_error("core_error", paste0(
    "survconcord's Python core ", problem, " (", reason, ").\n",
    "Python in use: ", if (nzchar(python)) python else "none was found", "\n",
    install_advice, ", and restart R.",
    if (started_elsewhere(python)) started_elsewhere_advice,
    if (python_is_forced()) paste0("\n", forced_python_advice)
  ))
}

started_elsewhere <- function(python) {
  !python_is_forced() && reticulate::virtualenv_exists(core_environment) &&
    !grepl(core_environment, python, fixed = TRUE)
}

started_elsewhere_advice <- paste(
  "\nIf you have done so, another Python was chosen or started first: restart R, and call",
  "library(survconcord) before anything else uses Python."
)

python_is_forced <- function() {
  nzchar(Sys.getenv("RETICULATE_PYTHON"))
}

forced_python_advice <- paste(
  "RETICULATE_PYTHON is set, and wins over the environment that install_core() makes:",
  "unset it, or install the core into that Python with pip."
)

#' Whether the Python core is installed
#'
#' For examples, tests and reports that should run only where they can. It downloads nothing, and
#' starts Python only if there is a core to load or you have chosen a Python.
#'
#' @return `TRUE` or `FALSE`. If it is `FALSE`, any measure gives an error that says why.
#' @seealso [install_core()]
#' @export
#' @examples
#' has_core()
has_core <- function() {
  tryCatch(!is.null(bridge()), survconcord_core_error = function(error) FALSE)
}

#' Cap the threads used for counting
#'
#' Results do not depend on the number of threads.
#'
#' @param n The largest number of threads to use, or `NULL` for every core.
#' @return `NULL`, invisibly.
#' @export
#' @examplesIf has_core()
#' set_num_threads(1)
#' set_num_threads(NULL)
set_num_threads <- function(n) {
  invisible(call_core("set_num_threads", py_scalar(n, "n")))
}
