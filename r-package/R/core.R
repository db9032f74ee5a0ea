# Finding and loading the Python core. Nothing here runs before the first call that needs it.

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

import_core <- function() {
  if (reticulate::virtualenv_exists(core_environment)) {
    # A fallback yields to RETICULATE_PYTHON and use_python(), but not to a stray Miniconda.
    before <- Sys.getenv("RETICULATE_PYTHON_FALLBACK", unset = NA)
    Sys.setenv(RETICULATE_PYTHON_FALLBACK = reticulate::virtualenv_python(core_environment))
    on.exit(if (is.na(before)) {
      Sys.unsetenv("RETICULATE_PYTHON_FALLBACK")
    } else {
      Sys.setenv(RETICULATE_PYTHON_FALLBACK = before)
    })
  }
  tryCatch(
    withCallingHandlers(reticulate::import("survconcord"), warning = muffle_poetry),
    error = function(error) {
      core_error("could not be loaded", strsplit(conditionMessage(error), "\n")[[1]][1])
    }
  )
}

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
    "Run survconcord::install_core(source), where source is the path or the git URL of the ",
    "survconcord repository, and restart R.",
    if (python_is_forced()) paste0("\n", forced_python_advice)
  ))
}

python_is_forced <- function() {
  nzchar(Sys.getenv("RETICULATE_PYTHON"))
}

forced_python_advice <- paste(
  "RETICULATE_PYTHON is set, and wins over the environment that install_core() makes:",
  "unset it, or install the core into that Python with pip."
)

#' Cap the threads used for counting
#'
#' Results do not depend on the number of threads.
#'
#' @param n The largest number of threads to use, or `NULL` for every core.
#' @return `NULL`, invisibly.
#' @export
#' @examples
#' set_num_threads(1)
#' set_num_threads(NULL)
set_num_threads <- function(n) {
  invisible(call_core("set_num_threads", py_scalar(n, "n")))
}
