#!/bin/sh
# Lints the Python verifier, and tests it against the engine whose binary FDGS names.
set -eu

: "${FDGS:?set FDGS to the path of the fdgs binary}"
FDGS=$(cd "$(dirname "$FDGS")" && pwd)/$(basename "$FDGS")
export FDGS

cd "$(dirname "$0")"
venv=../target/reference-venv
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
python=$venv/bin/python

"$python" -m pip install --quiet --disable-pip-version-check --no-compile -r requirements.txt
"$python" -m ruff check
"$python" -m ruff format --check
"$python" -m mypy
"$python" -m pytest --quiet
