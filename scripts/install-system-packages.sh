#!/bin/sh
# Makes sure that R, the R packages that the tests use, pandoc and Chromium are installed.
set -eu

packages="survival pec reticulate ranger testthat lintr generics knitr rmarkdown withr callr
  bit64 coin gbm ggplot2 glmnet metafor mice partykit pROC prodlim riskRegression rms timereg"
# Debian's names are in lower case.
debian_packages=$(printf 'r-cran-%s ' $packages | tr '[:upper:]' '[:lower:]')

present() {
  command -v chromium >/dev/null &&
    command -v pandoc >/dev/null && command -v Rscript >/dev/null &&
    Rscript -e 'found <- nzchar(sapply(commandArgs(TRUE), function(p) system.file(package = p)))' \
      -e 'quit(status = !all(found))' $packages
}

present && exit 0

if [ "$(id -u)" = 0 ]; then as_root=env; else as_root=sudo; fi
if command -v apt-get >/dev/null && command -v $as_root >/dev/null; then
  $as_root apt-get update -qq &&
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
      r-base-dev libtirpc-dev pandoc chromium $debian_packages >/dev/null &&
    present && exit 0
fi

cat >&2 <<MESSAGE
The tests need R, with its development headers, pandoc and Chromium. Install those, and in R run
  install.packages(strsplit("$(echo $packages)", " ")[[1]])
MESSAGE
exit 1
