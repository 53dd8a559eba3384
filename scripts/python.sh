#!/usr/bin/env bash
# Python in the project's virtual environment, which is made or brought up to date first.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

if ! cmp --silent "$root/scripts/requirements.txt" "$root/.venv/requirements.txt"; then
    python3 -m venv "$root/.venv"
    "$root/.venv/bin/pip" install --quiet --requirement "$root/scripts/requirements.txt"
    cp "$root/scripts/requirements.txt" "$root/.venv/"
fi
exec "$root/.venv/bin/python" "$@"
