#!/usr/bin/env bash
# Every figure of docs/performance.md. Arguments go to benchmark.py: --renew, --million.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release --locked
scripts/python.sh scripts/benchmark.py "$@"
scripts/python.sh scripts/cantera_benchmark.py
cargo bench --locked --features kernels --bench kernels
