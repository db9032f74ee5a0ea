#!/bin/sh
# Installs the package as users do, from a wheel and from a git URL, into an environment that
# has only its required dependencies, and runs it outside the checkout.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$PYTHON" -m build --quiet --outdir dist "$checkout"
"$PYTHON" -m venv environment
printf 'time,event,1,2\n1,1,0.5,0.4\n2,1,0.9,0.3\n3,0,0.8,0.7\n' >predictions.csv

for source in dist/survconcord-*.whl "git+file://$checkout"; do
  echo "Installing $source"
  environment/bin/pip install --quiet "$source"
  environment/bin/survconcord demo >demo.txt
  grep '^Time-dependent Uno  ' demo.txt
  environment/bin/survconcord score predictions.csv --json >score.json
  grep -q '"td_uno"' score.json
  environment/bin/pip uninstall --quiet --yes survconcord
done
