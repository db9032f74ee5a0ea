#!/bin/sh
# Builds the R package, runs R CMD check (tests, examples, vignette) outside the tree, and lints.
# Fails on an error, a warning or a lint. RETICULATE_PYTHON names a Python that has the core.
set -eu

package=$(cd "$(dirname "$0")" && pwd)
export RETICULATE_PYTHON="${RETICULATE_PYTHON:-$(dirname "$package")/.venv/bin/python}"
. "$package/check-setup.sh"

R CMD build "$package"
# Debian's R lacks flexsurv and a few others, whose tests check-current.sh runs.
_R_CHECK_FORCE_SUGGESTS_=false R CMD check --no-manual survconcord_*.tar.gz
grep -h '^\[ FAIL' survconcord.Rcheck/tests/testthat.Rout | tail -n 1
grep -Eq '^Status: (OK|[0-9]+ NOTEs?)$' survconcord.Rcheck/00check.log

# lintr knows the functions of other files only from an installed package: the check left one.
R_LIBS="$work/survconcord.Rcheck${R_LIBS:+:$R_LIBS}" Rscript \
  -e 'lints <- lintr::lint_package(commandArgs(TRUE))' \
  -e 'print(lints); quit(status = length(lints) > 0)' "$package"
