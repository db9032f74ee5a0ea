# An environment where install_core() would put one, holding a stand-in core of that version.
local_environment <- function(version = NULL, frame = parent.frame()) {
  root <- withr::local_tempdir(.local_envir = frame)
  folder <- file.path(root, "r-survconcord")
  system2(reticulate::py_config()$python, c("-m", "venv", "--without-pip", shQuote(folder)))
  python <- reticulate::virtualenv_python(folder)
  if (!is.null(version)) {
    site <- system2(
      python, c("-I", "-c", shQuote("import sysconfig; print(sysconfig.get_path('purelib'))")),
      stdout = TRUE
    )
    writeLines(sprintf("__version__ = '%s'", version), file.path(site, "survconcord.py"))
    # reticulate 1.28 passes over an environment that lacks NumPy.
    dir.create(file.path(site, "numpy"))
    writeLines("__version__ = '2.0.0'", file.path(site, "numpy", "__init__.py"))
  }
  list(root = root, python = python)
}

in_new_session <- function(root, code, ...) {
  callr::r(function(code, variables) {
    # reticulate leaves these behind for child processes, to tie them to the parent's Python.
    Sys.unsetenv(c("RETICULATE_PYTHON", "VIRTUAL_ENV", "PYTHONPATH", "PYTHONHOME"))
    do.call(Sys.setenv, variables)
    eval(code)
  }, list(substitute(code), list(WORKON_HOME = root, ...)))
}

first_error <- function(root, ...) {
  in_new_session(root, ..., code = {
    tryCatch(survconcord::harrell(survival::Surv(1:2, c(1, 1)), 2:1), error = identity)
  })
}

test_that("RETICULATE_PYTHON wins, and a missing core names it and the remedy", {
  empty <- local_environment()
  error <- first_error(local_environment("0.0.1")$root, RETICULATE_PYTHON = empty$python)
  expect_s3_class(error, "survconcord_core_error")
  for (part in c("No module named", basename(empty$root), "install_core(source)", "unset it")) {
    expect_match(conditionMessage(error), part, fixed = TRUE)
  }
})

test_that("the package's own environment is found, and a core of another version refused", {
  old <- local_environment("0.10.0")
  error <- first_error(old$root)
  expect_s3_class(error, "survconcord_core_error")
  needs <- sub("[0-9]+$", "x", paste("needs", packageVersion("survconcord")))
  for (part in c("version 0.10.0", needs, basename(old$root), "install_core(source)")) {
    expect_match(conditionMessage(error), part, fixed = TRUE)
  }
  expect_no_match(conditionMessage(error), "RETICULATE_PYTHON")
})

test_that("install_core takes a path or a git URL, and never a bare name", {
  clone <- withr::local_tempdir()
  expect_input_error(install_core(clone), "pyproject.toml")
  expect_input_error(install_core("not-a-path"), "path that exists or a git URL")
  file.create(file.path(clone, "pyproject.toml"))
  expect_identical(pip_requirement(clone), paste0(normalizePath(clone, "/"), "[report,centres]"))
  urls <- c(
    "https://example.org/a.git@v1" = "git+https://example.org/a.git@v1",
    "git+file:///srv/a" = "git+file://localhost/srv/a",
    "git@example.org:lab/a.git" = "git+ssh://git@example.org/lab/a.git"
  )
  for (given in names(urls)) {
    expect_identical(pip_requirement(given), paste("survconcord[report,centres] @", urls[[given]]))
  }
})

test_that("the environment is found even if something else starts Python", {
  own <- local_environment("0.10.0")
  python <- in_new_session(own$root, {
    library(survconcord)
    reticulate::py_run_string("pass")
    reticulate::py_config()$python
  })
  expect_match(python, file.path(basename(own$root), "r-survconcord"), fixed = TRUE)
})

test_that("with no core, the error comes before Python starts or anything is fetched", {
  empty <- local_environment()
  found <- in_new_session(withr::local_tempdir(), RETICULATE_PYTHON_FALLBACK = empty$python, {
    seen <- new.env()
    note <- function() seen$managed <- Sys.getenv("RETICULATE_USE_MANAGED_VENV")
    trace("py_discover_config", as.call(list(note)), where = asNamespace("reticulate"))
    error <- tryCatch(survconcord::harrell(survival::Surv(1:2, c(1, 1)), 2:1), error = identity)
    list(
      error = error, started = reticulate::py_available(), during = seen$managed,
      after = Sys.getenv("RETICULATE_USE_MANAGED_VENV")
    )
  })
  expect_s3_class(found$error, "survconcord_core_error")
  expect_match(conditionMessage(found$error), "is not installed.*install_core\\(source\\)")
  expect_identical(found[-1], list(started = FALSE, during = "no", after = ""))
})

test_that("reticulate may fetch the core only if py_require() names it", {
  asking_for <- function(...) list2env(list(py_require = function() list(packages = c(...))))
  expect_true(is_required(asking_for("numpy", "survconcord[cox] @ git+https://example.org/a.git")))
  expect_false(is_required(asking_for("numpy")))
  expect_false(is_required(emptyenv()))
})
