#!/bin/sh
# Lints the Python verifier and CI's scripts, and tests the verifier against the engine whose
# binary FDGS names.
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
"$python" -m ruff check --config pyproject.toml ../.ci
"$python" -m ruff format --check --config pyproject.toml ../.ci
"$python" -m mypy ../.ci/neon_model.py
"$python" -m pytest --quiet
