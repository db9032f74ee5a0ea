#!/bin/sh
# On the R that is first on the PATH, which must be current and have every suggested package:
# R CMD check --as-cran without the core, and then every test with it, of which none may skip.
# RETICULATE_PYTHON names a Python that has the core.
set -eu

package=$(cd "$(dirname "$0")" && pwd)
core=${RETICULATE_PYTHON:-$(dirname "$package")/.venv/bin/python}
. "$package/check-setup.sh"
# Packages that were built for another R must not be found.
unset R_LIBS
export R_LIBS_USER="$work/none" R_LIBS_SITE="$work/none"
Rscript -e 'stopifnot(getRversion() >= "4.5", packageVersion("survival") >= "3.8")'

without_core() (
  unset RETICULATE_PYTHON PYTHONPATH VIRTUAL_ENV
  WORKON_HOME="$work/none" "$@"
)
without_core R CMD build "$package"

# The tests with the core run beside the check, to save time.
mkdir library
R CMD INSTALL --no-docs --library=library survconcord_*.tar.gz
tar -xzf survconcord_*.tar.gz
(
  cd survconcord/tests
  R_LIBS="$work/library" RETICULATE_PYTHON="$core" Rscript testthat.R
) >tests.txt 2>&1 &
tests=$!

failed=0
without_core R CMD check --as-cran --no-manual survconcord_*.tar.gz || failed=1
grep -Eq '^Status: (OK|[0-9]+ NOTEs?)$' survconcord.Rcheck/00check.log || failed=1
grep 'The tests run without the core' survconcord.Rcheck/tests/testthat.Rout || failed=1

wait $tests || failed=1
if ! grep '^\[ FAIL 0 | WARN 0 | SKIP 0 ' tests.txt; then
  cat tests.txt
  failed=1
fi
exit $failed
