#!/usr/bin/env bash
# Every figure of docs/performance.md. Arguments go to benchmark.py: --renew, --million, --serial.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release --locked
first=target/first-release
if [ ! -x $first/target/release/wedge-sim ]; then
    mkdir -p $first
    git archive ca31b62 | tar -x -C $first
    (cd $first && cargo build --release --locked --target-dir target)
fi
scripts/python.sh scripts/benchmark.py "$@"
scripts/python.sh scripts/cantera_benchmark.py
cargo bench --locked --features kernels --bench kernels
