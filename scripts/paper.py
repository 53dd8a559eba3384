"""Run the paper's four cases, and renew the findings and figures of docs/paper.md.

From the root of the repository, after `cargo build --release`:

    python3 scripts/paper.py [path of wedge-sim]
"""

import csv
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path

Row = dict[str, float]

OUT = Path("out/paper")
PAGE = Path("docs/paper.md")
FIGURES = ("nose", "bprime-g", "gas-velocity-map")
# The page's table of findings starts with this line, and ends at an empty one.
HEADER = "| the paper finds | wedge-sim |"
# The loads have risen to their full height by this time [s].
RAMP = 0.01
# Frames this close together time the changes between inflow and outflow [s].
FINE_INTERVAL = 0.005


def read(path: Path) -> list[Row]:
    """The numbers of a CSV file, row by row."""
    with path.open(encoding="utf-8") as file:
        return [
            {
                key: float(cell)
                for key, cell in row.items()
                if cell and not key.startswith(("case", "status", "boundary"))
            }
            for row in csv.DictReader(file)
        ]


def recession(row: Row) -> str:
    extended, classical = row["recession_extended_m"], row["recession_classical_m"]
    ratio = row["recession_ratio"]
    return f"{1e3 * extended:.3f} against {1e3 * classical:.3f} mm, × {ratio:.3f}"


def blowing(history: list[Row]) -> str:
    highest = max(row["bprime_g"] for row in history if row["time_s"] >= RAMP)
    return f"{history[-1]['bprime_g']:.2f} (at most {highest:.2f} after the ramp)"


def reversal(surface: list[Row]) -> str:
    last = max(row["time_s"] for row in surface if row["gas_velocity_m_s"] < 0)
    return f"the last inflow is at {last:.3f} s"


def shoulder(surface: list[Row]) -> str:
    """The outflow that has inflow behind it: when it opens, and where it ends up."""
    stretches = {}
    for time, rows in groupby(surface, key=lambda row: row["time_s"]):
        wall = [(1e3 * row["x_m"], row["gas_velocity_m_s"]) for row in rows]
        last_inflow = max((x for x, speed in wall if speed < 0), default=wall[0][0])
        outflow = [x for x, speed in wall if speed > 0 and x < last_inflow]
        if outflow and time > RAMP:
            stretches[time] = outflow
    x = stretches[max(stretches)]
    return f"x from {min(x):.1f} to {max(x):.1f} mm, from {min(stretches):.3f} s"


def findings() -> list[tuple[str, str]]:
    """Each of the paper's findings, beside ours."""
    table = read(OUT / "comparison.csv")
    first, fourth = (read(OUT / f"case{n}/extended/history.csv") for n in (1, 4))
    ends = first[-1], fourth[-1]
    speeds = " and ".join(f"{end['gas_velocity_m_s']:.1f}" for end in ends)
    temperatures = " and ".join(f"{end['temperature_K']:.0f}" for end in ends)
    return [
        ("Case 4: extended recedes almost twice as far", recession(table[3])),
        ("Case 1: extended recedes further, by less", recession(table[0])),
        ("Case 2: the two are almost identical", recession(table[1])),
        ("Case 3: the same", recession(table[2])),
        ("Case 1: B′g stays negative", blowing(first)),
        ("Case 4: B′g stays negative, and is far lower", blowing(fourth)),
        ("Cases 1 and 4: gas flows in at about the same speed", f"{speeds} m/s"),
        ("Cases 1 and 4: the second is cooler", f"{temperatures} K"),
        (
            "Case 3: inflow near the nose turns into outflow everywhere",
            reversal(read(OUT / "fine3/surface.csv")),
        ),
        (
            "Case 4: outflow opens on the shoulder, x from -89 to -87 mm, near 0.25 s",
            shoulder(read(OUT / "fine4/surface.csv")),
        ),
    ]


def main() -> None:
    binary = sys.argv[1] if len(sys.argv) > 1 else "target/release/wedge-sim"
    cases = [f"cases/case{n}.toml" for n in (1, 2, 3, 4)]
    subprocess.run([binary, "compare", *cases, "--out", str(OUT)], check=True)
    for n in (3, 4):
        fine = ["--set", f"output.interval={FINE_INTERVAL}", "--quiet"]
        out = ["--out", str(OUT / f"fine{n}")]
        subprocess.run([binary, cases[n - 1], *fine, *out], check=True)

    rows = [f"| {theirs} | {ours} |".replace("-", "−") for theirs, ours in findings()]
    before, rest = PAGE.read_text(encoding="utf-8").split(HEADER)
    after = rest[rest.index("\n\n") :]
    table = "\n".join([HEADER, "|---|---|", *rows])
    PAGE.write_text(before + table + after, encoding="utf-8")
    for name in FIGURES:
        shutil.copy(OUT / f"figures/{name}.svg", PAGE.parent / "figures")


if __name__ == "__main__":
    main()
