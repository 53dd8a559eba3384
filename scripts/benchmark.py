"""Time wedge-sim beside its first release, measure how it scales, and plot its error against its time.

`scripts/benchmark.sh` builds both binaries, installs what this needs, and calls it. With `--renew`
the tables and the plot of docs/performance.md are replaced. Run it on an idle machine.
"""

import argparse
import json
import os
import re
import resource
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from matplotlib import rcParams
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/wedge-sim"
PAGE = ROOT / "docs/performance.md"
FRAMES = "output.interval=0.1"

# The first release's source, with its build inside it.
FIRST = Path(os.environ.get("FIRST_RELEASE", ROOT / "target/first-release"))
TRANSPORTED = ["boundaries.wall.formulation=film", "pores.gas=transported"]

# A run's title, its case, the settings for both releases, and those for this one alone.
BESIDE_FIRST: list[tuple[str, str, list[str], list[str]]] = [
    ("case 4, a frame every 0.1 s", "case4", [FRAMES], []),
    ("case 2, the same", "case2", [FRAMES], []),
    ("workshop 2.2, a frame a second", "workshop/2.2", [], []),
    ("workshop 3, a frame a second", "workshop/3", [], []),
    ("case 4 with the film wall and the transported gas", "case4", [FRAMES], TRANSPORTED),
]


class Run(NamedTuple):
    """One whole process."""

    seconds: float
    processor_seconds: float
    megabytes: float
    cells: int
    steps: int
    iterations_per_solve: float
    recession: float


def run_once(case: str, settings: list[str], threads: int, first: bool = False) -> Run:
    """Run a shipped case into a new folder, with this release or with the `first`."""
    root, binary = (FIRST, FIRST / "target/release/wedge-sim") if first else (ROOT, BINARY)
    with tempfile.TemporaryDirectory() as folder:
        command = [str(binary), str(root / f"cases/{case}.toml"), "--out", folder, "--quiet"]
        command += [f"--threads={threads}", *(f"--set={setting}" for setting in settings)]
        start = time.perf_counter()
        # GNU time starts small; a child of this process would inherit its peak memory.
        measured = ["/usr/bin/time", "--format=%M", *command]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(measured, check=True, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        summary = json.loads((Path(folder) / "summary.json").read_text())
    return Run(
        seconds,
        after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime,
        int(done.stderr.split()[-1]) * 1024 / 1e6,
        summary["cells"],
        summary["steps"],
        summary["linear_iterations"] / summary["newton_iterations"],
        summary["recession_m"],
    )


def run(case: str, settings: list[str], repeats: int, threads: int = 1) -> Run:
    """The run of median elapsed time."""
    runs = sorted(run_once(case, settings, threads) for _ in range(repeats))
    return runs[len(runs) // 2]


def table(name: str, header: list[str], rows: list[list[str]], renew: bool) -> None:
    """Print a table, and put it after its marker in the page."""
    text = "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])
    print(text, flush=True)
    if renew:
        marker = f"<!-- {name} -->\n"
        PAGE.write_text(re.sub(rf"{marker}(\|.*\n)*", marker + text, PAGE.read_text()))


def beside_first(renew: bool) -> None:
    """The whole process on one thread. The two take turns, so that both meet the same machine."""
    rows = []
    for title, case, settings, own in BESIDE_FIRST:
        repeats = range(7 if case == "workshop/3" else 21)
        pairs = [(run_once(case, settings + own, 1), run_once(case, settings, 1, True)) for _ in repeats]
        now, first = (statistics.median(pair[i].seconds for pair in pairs) for i in (0, 1))
        busy = [statistics.median(pair[i].processor_seconds for pair in pairs) for i in (0, 1)]
        size = [f"{pairs[0][0].cells:,}", str(pairs[0][0].steps)]
        ratios = [f"{first / now:.2f} ×", f"{busy[1] / busy[0]:.2f} ×"]
        rows.append([title, *size, f"{now:.2g} s", f"{first:.2g} s", *ratios])
    table("speed", ["run", "cells", "steps", "time", "first release", "faster by", "in CPU time"], rows, renew)


def scaling(renew: bool, million: bool) -> None:
    """Case 4 on finer meshes, and for longer."""
    runs = [(f"{refine}", [f"mesh.refine={refine}", FRAMES], 3) for refine in (1, 2, 4)]
    runs.append(("8", ["mesh.refine=8", FRAMES], 1))
    runs.append(("1, to 2 s in 2,000 frames", ["time.end=2", "output.interval=0.001"], 1))
    if million:
        runs.append(("34, to 1 ms", ["mesh.refine=34", "time.end=0.001", FRAMES], 1))
    rows = []
    for title, settings, repeats in runs:
        ours = run("case4", settings, repeats)
        cost = f"{1e6 * ours.seconds / (ours.cells * ours.steps):.2f} µs"
        memory = f"{ours.megabytes:.0f} MB"
        iterations = f"{ours.iterations_per_solve:.1f}"
        rows.append([title, f"{ours.cells:,}", str(ours.steps), cost, iterations, memory])
    header = ["`mesh.refine`", "cells", "steps", "a cell and step", "Krylov iterations a solve"]
    table("scale", [*header, "peak memory"], rows, renew)


def threads(renew: bool) -> None:
    """One thread and two, in turn, so that both meet the same machine."""
    rows = []
    for refine, repeats in ((2, 11), (4, 7), (8, 9)):
        settings = [f"mesh.refine={refine}", FRAMES]
        pairs = [[run_once("case4", settings, n).seconds for n in (1, 2)] for _ in range(repeats)]
        one, two = (statistics.median(times) for times in zip(*pairs, strict=True))
        rows.append([str(refine), f"{one:.3g} s", f"{two:.3g} s", f"{one / two:.2f} ×"])
    table("threads", ["`mesh.refine`", "one thread", "two threads", "faster by"], rows, renew)


def serial_share() -> None:
    """The share of case 4's instructions, at `mesh.refine = 8`, that eight threads could not share.

    Loops are halved at the same places for any number of threads, so what runs three joins deep has
    been cut into eight.
    """
    with tempfile.TemporaryDirectory() as folder:
        counts = f"{folder}/counts"
        command = ["valgrind", "-q", "--tool=callgrind", "--separate-recs=4", f"--callgrind-out-file={counts}"]
        command += [str(BINARY), str(ROOT / "cases/case4.toml"), f"--out={folder}/run", "--quiet", "--threads=1"]
        subprocess.run([*command, "--set=mesh.refine=8", f"--set={FRAMES}"], check=True)
        listing = subprocess.check_output(["callgrind_annotate", "--inclusive=yes", counts], text=True)

    def count(name: str) -> int:
        return max(int(line.split()[0].replace(",", "")) for line in listing.splitlines() if name in line)

    total = count("PROGRAM TOTALS")
    for threads, depth in ((2, "join_jobs ["), (8, "join_jobs'3")):
        print(f"not spread over {threads} threads: {1 - count(depth) / total:.1%} of {total:.3g} instructions")


def error_against_time(path: Path) -> None:
    """Case 4's recession at the leading edge, in both releases, against a run that is finer in mesh and step."""
    finest = run("case4", ["mesh.refine=6", "time.tolerance=1e-4", FRAMES], 1, threads=2)
    refines = (0.5, 0.7, 1, 1.4, 2)
    points: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    for refine in refines:
        settings = [f"mesh.refine={refine}", FRAMES]
        turns = [{first: run_once("case4", settings, 1, first) for first in points} for _ in range(5)]
        for first, curve in points.items():
            error = 100 * abs(turns[0][first].recession / finest.recession - 1)
            curve.append((statistics.median(turn[first].seconds for turn in turns), error))
    print(f"seconds and per cent: {points[False]}\nof the first release: {points[True]}")
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "wedge-sim"})
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.loglog(*zip(*points[False], strict=True), "o-", color="#0072b2", label="this release")
    axes.loglog(*zip(*points[True], strict=True), "o--", color="0.5", label="first release")
    axes.legend()
    for refine, point in zip(refines, points[True], strict=True):
        label = "default" if refine == 1 else f"refine {refine}"
        axes.annotate(label, point, xytext=(7, 4), textcoords="offset points")
    axes.margins(x=0.15)
    axes.set_xlabel("time of the whole process, one thread (s)")
    axes.set_ylabel("error in recession (%)")
    axes.set_xticks([0.02, 0.05, 0.1, 0.2, 0.5, 1], ["0.02", "0.05", "0.1", "0.2", "0.5", "1"])
    axes.set_yticks([0.05, 0.1, 0.2, 0.5, 1, 2, 5], ["0.05", "0.1", "0.2", "0.5", "1", "2", "5"])
    axes.minorticks_off()
    axes.grid(color="0.9")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None})
    print(f"error against time: {path.relative_to(ROOT)}\n")


def main() -> None:
    """Run each part in turn."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renew", action="store_true", help="rewrite docs/performance.md")
    parser.add_argument("--million", action="store_true", help="also step a million cells")
    parser.add_argument("--serial", action="store_true", help="only count the serial work, with Valgrind")
    options = parser.parse_args()
    if options.serial:
        serial_share()
        return
    beside_first(options.renew)
    scaling(options.renew, options.million)
    threads(options.renew)
    error_against_time(ROOT / ("docs/figures" if options.renew else "out") / "error-and-time.svg")


if __name__ == "__main__":
    main()
