#' Install the Python core
#'
#' Installs the Python package that does the counting, with what it needs for figures and for
#' pooling centres, into the virtual environment `r-survconcord` under
#' [reticulate::virtualenv_root()]. Call it again to update the core. Later R sessions find that
#' environment by themselves, unless `RETICULATE_PYTHON` or [reticulate::use_python()] names another
#' Python.
#'
#' @param source The path of a clone of the survconcord repository or of a wheel built from it,
#'   or the repository's git URL. A URL may end in `@tag`, `@branch` or `@commit`.
#' @param python The Python, 3.10 or later, from which to make the environment if it does not
#'   exist yet. By default reticulate finds one.
#' @return The path of the environment's Python, invisibly.
#' @export
#' @examples
#' \dontrun{
#' install_core("~/src/survconcord")
#' }
install_core <- function(source, python = NULL) {
  requirement <- pip_requirement(source)
  updating <- reticulate::virtualenv_exists(core_environment)
  if (!updating) {
    do.call(reticulate::virtualenv_create, c(
      list(core_environment, packages = FALSE), python = python
    ))
  }
  target <- reticulate::virtualenv_python(core_environment)
  pip_install <- function(...) {
    run_python(target, c("-m", "pip", "install", ..., shQuote(requirement))) == 0
  }
  # pip keeps what it has when a new commit bears the same version number.
  if (!pip_install() || (updating && !pip_install("--force-reinstall", "--no-deps"))) {
    raise_error("core_error", paste0(
      "pip could not install ", source, " for ", target, "; its output above says why. To start ",
      "again from another Python, run reticulate::virtualenv_remove(\"", core_environment,
      "\") and then install_core(source, python = ...)."
    ))
  }
  report <- "import survconcord; print(survconcord.__version__)"
  version <- run_python(target, c("-I", "-c", shQuote(report)), stdout = TRUE)
  if (!isTRUE(version_fits(version))) {
    raise_error("core_error", paste0(
      "The core from ", source, " does not fit (", version_mismatch(toString(version)),
      "). Install the R package and the core from the same commit."
    ))
  }
  message("Installed survconcord ", version, " for ", target, ".")
  if (python_is_forced()) message(forced_python_advice)
  if (reticulate::py_available()) message("Python is already running: restart R to use it.")
  invisible(target)
}

# R puts the system's libraries first. A Python from pyenv or the like would then load the system's
# libpython in place of its own, and pip would have no SSL.
run_python <- function(python, arguments, ...) {
  if (nzchar(path <- Sys.getenv("LD_LIBRARY_PATH"))) {
    report <- shQuote("import sys; print(sys.base_prefix)")
    home <- or_null(system2(python, c("-I", "-c", report), stdout = TRUE, stderr = FALSE))
    libraries <- paste(c(file.path(home, "lib"), path), collapse = ":")
    before <- set_variables(c(LD_LIBRARY_PATH = libraries))
    on.exit(set_variables(before))
  }
  system2(python, arguments, ...)
}

# A bare name is refused: pip would look it up on PyPI, where it is not ours.
pip_requirement <- function(source) {
  if (!is.character(source) || length(source) != 1 || is.na(source)) {
    input_error("source", "must be one path or git URL; got ", describe(source), ".")
  }
  if (file.exists(source)) {
    if (dir.exists(source) && !file.exists(file.path(source, "pyproject.toml"))) {
      input_error("source", "must be the folder that holds pyproject.toml; ", source, " does not.")
    }
    return(paste0(normalizePath(source, winslash = "/"), "[plot,centres]"))
  }
  url <- sub("^([[:alnum:]_.-]+@[[:alnum:].-]+):", "ssh://\\1/", sub("^git\\+", "", source))
  if (!grepl("^(https?|ssh|git|file)://", url)) {
    input_error("source", "must be a path that exists or a git URL; got \"", source, "\".")
  }
  # Older versions of pip refuse a URL without a host.
  paste0("survconcord[plot,centres] @ git+", sub("^file:///", "file://localhost/", url))
}
