#!/bin/sh
# Usage: conda-environment.sh FOLDER PACKAGE...
# Makes FOLDER, afresh, an environment of these packages from conda-forge.
set -eu

folder=$1
shift

for tool in micromamba mamba conda; do
  if command -v $tool >/dev/null; then
    echo "Installing $1 and what goes with it into $folder"
    rm -rf "$folder"
    exec $tool create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@"
  fi
done

cat >&2 <<MESSAGE
These tests need $1, which they install from conda-forge. Put micromamba, mamba or conda on
the PATH, and run them again.
MESSAGE
exit 1
