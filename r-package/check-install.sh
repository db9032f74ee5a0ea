#!/bin/sh
# Does what the README tells an R user to: installs the package, runs install_core(), and then the
# example in a new session. All of it goes into a temporary folder.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset RETICULATE_PYTHON PYTHONPATH VIRTUAL_ENV
mkdir "$work/library"
# Compiling every dependency's bytecode would take most of the time.
export WORKON_HOME="$work/environments" R_LIBS="$work/library" PIP_COMPILE=0 PIP_QUIET=1

block() {
  awk -v wanted="$1" '/^```/ { inside = /^```r$/ && ++n == wanted; next } inside' "$checkout/README.md"
}

# The line that is left out downloads R packages, which are here already.
block 1 | grep -v '^install.packages(c(' >"$work/install.R"
grep -q install_core "$work/install.R"
(cd "$checkout" && Rscript "$work/install.R")

# Something else starts Python first, and the core must still be found. The last line needs the
# optional package that install_core() brings.
cd "$work"
{
  echo 'library(survconcord); invisible(reticulate::py_run_string("pass"))'
  block 2
  echo 'stopifnot(grepl("r-survconcord", reticulate::py_config()$python))'
  echo 'invisible(reticulate::import("matplotlib"))'
} >example.R
Rscript example.R >printed.txt
grep -E '^td_uno: 0\.6[0-9]+ \(95% CI' printed.txt
