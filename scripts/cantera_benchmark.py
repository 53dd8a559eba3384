"""Time the equilibrium solver beside Cantera's on the same B' points, with the same data.

Usage: python scripts/cantera_benchmark.py [path of the wedge-sim binary]

Both run on one thread and are timed in CPU seconds. Our time is that of the `bprime` command with
its output, less that of a run with one point; Cantera's is that of its `equilibrate` calls alone.
Both start each point from the one at the B'g before.
Fails if the two disagree on B'c, since the times would then compare different problems.
"""

import argparse
import csv
import json
import re
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Literal, NamedTuple

import cantera as ct
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
SPECIES = (
    "C H O N CH4 CN CO CO2 C2 C2H C2H2,acetylene C3 C4 C4H2,butadiyne C5 HCN H2 H2O N2 "
    "CH2OH CNN CNC CNCOCN C6H6 HNC"
)
EDGE = {"N": 0.79, "O": 0.21}
PYROLYSIS = {"C": 0.206, "H": 0.679, "O": 0.115}
# 12,462 points, all short of sublimation.
AXES = ["--pressure", "10132.5,101325", "--temperature", "400:100:3400", "--bg", "0:0.05:10"]
ONE_POINT = ["--pressure", "101325", "--temperature", "400", "--bg", "0"]
REPEATS = 15
STANDARD_PRESSURE = 1e5
# Graphite [kmol] beside a kilogram of gas: more than any of the points consumes.
GRAPHITE = 2.0
# The atomic weights of the two codes differ in the fifth digit.
AGREEMENT = 1e-4

Solver = Literal["gibbs", "vcs"]


class Point(NamedTuple):
    pressure: float
    bprime_g: float
    temperature: float
    bprime_c: float


def run_ours(binary: Path, axes: list[str]) -> tuple[list[Point], float]:
    """The points with our B'c, and the median CPU time of the command."""
    command = [str(binary), "bprime", "--threads", "1", "--species", SPECIES, *axes]
    seconds = []
    for _ in range(REPEATS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    rows = csv.reader(table.splitlines()[1:])
    return [Point(*map(float, row[:4])) for row in rows], statistics.median(seconds)


def read_species() -> dict[str, ct.Species]:
    """The built-in NASA-9 fits, as Cantera's species."""
    text = (ROOT / "src/chemistry/species.txt").read_text(encoding="utf-8")
    species = {}
    for name, formula, fits in re.findall(r"^([^#\s]+) (\S+)\n((?: .*\n)+)", text, re.MULTILINE):
        atoms = {symbol: int(n or 1) for symbol, n in re.findall(r"([A-Z][a-z]?)(\d*)", formula)}
        ranges = [[float(number) for number in line.split()] for line in fits.splitlines()]
        thermo = {
            "model": "NASA9",
            "reference-pressure": STANDARD_PRESSURE,
            "temperature-ranges": [200.0] + [fit[0] for fit in ranges],
            "data": [fit[1:] for fit in ranges],
        }
        # Our graphite has no volume, and so no p v term.
        volume = {"model": "constant-volume", "molar-volume": 1e-9}
        record = {"name": name, "composition": atoms, "thermo": thermo, "equation-of-state": volume}
        species[name] = ct.Species.from_yaml(json.dumps(record))
    return species


def run_cantera(points: list[Point], solver: Solver) -> tuple[float, float, int]:
    """CPU time per solved point, the largest difference in B'c, and the points that failed."""
    species = read_species()
    gas = ct.Solution(thermo="ideal-gas", species=[species[name] for name in SPECIES.split()])
    graphite = ct.Solution(thermo="fixed-stoichiometry", species=[species["C(gr)"]])
    gas.X = EDGE
    edge = gas.Y
    gas.X = PYROLYSIS
    pyrolysis = gas.Y
    mixture = ct.Mixture([(gas, 1.0), (graphite, GRAPHITE)])
    seconds, differences = [], []
    blown = 0.0
    for point in sorted(points, key=lambda point: (point.pressure, point.temperature)):
        if point.bprime_g == 0.0:
            mixture.species_moles = [*(edge / gas.molecular_weights), GRAPHITE]
        else:
            added = (point.bprime_g - blown) * pyrolysis / gas.molecular_weights
            mixture.species_moles = mixture.species_moles + np.append(added, 0.0)
        blown = point.bprime_g
        mixture.T, mixture.P = point.temperature, point.pressure
        start = time.process_time()
        try:
            mixture.equilibrate("TP", solver=solver, estimate_equil=0)
        except ct.CanteraError:
            continue
        seconds.append(time.process_time() - start)
        # The graphite that one kilogram of edge gas takes up.
        bprime_c = max((GRAPHITE - mixture.species_moles[-1]) * graphite.mean_molecular_weight, 0.0)
        differences.append(abs(bprime_c - point.bprime_c) / max(point.bprime_c, 1.0))
    return statistics.fmean(seconds), max(differences), len(points) - len(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, default=ROOT / "target/release/wedge-sim")
    binary = parser.parse_args().binary.resolve()
    points, seconds = run_ours(binary, AXES)
    ours = (seconds - run_ours(binary, ONE_POINT)[1]) / (len(points) - 1)
    print(f"Equilibrium with graphite at {len(points)} B' points, one thread")
    print(f"{'solver':22}{'us/point':>10}{'x ours':>8}{'failed':>8}{'max diff in Bc':>16}")
    print(f"{'wedge-sim':22}{ours * 1e6:10.2f}{1:8}{0:8}")
    solvers: list[Solver] = ["vcs", "gibbs"]
    differences = []
    for solver in solvers:
        theirs, difference, failed = run_cantera(points, solver)
        name = f"Cantera {ct.__version__} {solver}"
        print(f"{name:22}{theirs * 1e6:10.2f}{theirs / ours:8.0f}{failed:8}{difference:16.1e}")
        differences.append(difference)
    return 0 if max(differences) < AGREEMENT else 1


if __name__ == "__main__":
    sys.exit(main())
