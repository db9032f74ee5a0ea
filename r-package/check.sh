#!/bin/sh
# Builds the R package, runs R CMD check (tests, examples, vignette) outside the tree, and lints.
# Fails on an error, a warning or a lint. RETICULATE_PYTHON names a Python that has the core.
set -eu

package=$(cd "$(dirname "$0")" && pwd)
export RETICULATE_PYTHON="${RETICULATE_PYTHON:-$(dirname "$package")/.venv/bin/python}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# An empty local repository keeps the check from asking CRAN and Bioconductor for their indexes.
mkdir -p repository/src/contrib
: >repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/repository'))" >profile.R
export R_PROFILE_USER="$work/profile.R"

R CMD build "$package"
R CMD check --no-manual survconcord_*.tar.gz
grep -h '^\[ FAIL' survconcord.Rcheck/tests/testthat.Rout | tail -n 1
grep -Eq '^Status: (OK|[0-9]+ NOTEs?)$' survconcord.Rcheck/00check.log

# lintr knows the functions of other files only from an installed package: the check left one.
R_LIBS="$work/survconcord.Rcheck${R_LIBS:+:$R_LIBS}" Rscript \
  -e 'lints <- lintr::lint_package(commandArgs(TRUE))' \
  -e 'print(lints); quit(status = length(lints) > 0)' "$package"
