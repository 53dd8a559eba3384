"""Compares the model with two plasma wind tunnel tests of AblaNTIS, and prints the tables of docs/validation.md.

    cargo build --release && python3 scripts/ablantis.py FOLDER [--fit exp4/film/fixed ...]

FOLDER holds exp1.toml and exp4.toml with the files that they name, and their measurements as exp1-measured.csv
and exp4-measured.csv. Stopped and started again, the script repeats no run.
"""

import argparse
import itertools
import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
THERMOCOUPLE_UNCERTAINTY = 27  # K, by the authors' estimate
WALLS = {
    "classical": ["formulation=classical"],
    "pato": ["formulation=classical", "pato_inflow=true"],
    "extended": ["formulation=extended"],
    "film": ["formulation=film"],
}
GASES = ["fixed", "transported"]
HEATING = {
    "film coefficient": ("boundaries.wall.film_coefficient", "0.5:2"),
    "edge enthalpy": ("loads.enthalpy", "0.3:2"),
}
Errors = list[dict[str, Any]]


def conduction(name: str, solid: str) -> dict[str, tuple[str, str]]:
    return {
        f"{name}k along": (f"materials.{solid}.conductivity", "0.2:10"),
        f"{name}k across": (f"materials.{solid}.cross_conductivity", "0.2:10"),
    }


@dataclass
class Test:
    name: str
    # The channels that the authors flag.
    excluded: list[str]
    # The key that each factor scales, and its range.
    factors: dict[str, tuple[str, str]]


TESTS = [
    Test("exp1", ["T4"], HEATING | conduction("", "calcarb.solid")),
    Test(
        "exp4",
        ["T1", "T7", "T10"],
        HEATING
        | conduction("char ", "zuram.char")
        | conduction("virgin ", "zuram.virgin")
        | {"char permeability": ("materials.zuram.char.permeability", "1e-4:2")},
    ),
]


@dataclass
class Study:
    """One test, with one wall and one gas model."""

    test: Test
    wall: str
    gas: str
    options: argparse.Namespace

    @property
    def name(self) -> str:
        return f"{self.test.name}/{self.wall}/{self.gas}"

    def command(self, before: list[str], after: list[str], file: str) -> dict[str, Any]:
        """The JSON `file` that wedge-sim writes, given these arguments `before` and `after` the case."""
        settings = [
            f"measurements.file={self.test.name}-measured.csv",
            f"measurements.exclude={json.dumps(self.test.excluded)}",
            f"measurements.uncertainty={THERMOCOUPLE_UNCERTAINTY}",
            f"pores.gas={self.gas}",
            *(f"boundaries.wall.{setting}" for setting in WALLS[self.wall]),
            *self.options.set,
        ]
        out = self.options.out / self.name / Path(file).stem
        case = self.options.folder / f"{self.test.name}.toml"
        flags = [word for setting in settings for word in ("--set", setting)]
        words = [self.options.binary, *before, case, *flags, "--out", out, *after]
        subprocess.run(words, stdout=sys.stderr, check=True)
        result: dict[str, Any] = json.loads((out / file).read_text("utf-8"))
        return result

    def predict(self) -> Errors:
        errors: Errors = self.command([], ["--resume"], "summary.json")["errors"]
        return errors

    def fit(self) -> dict[str, Any]:
        ranges = [f"{key}.scale={bounds}" for key, bounds in self.test.factors.values()]
        return self.command(["fit"], ["--vary", *ranges], "fit.json")

    def error_row(self, errors: Errors) -> list[str]:
        channels = {error["channel"]: error for error in errors}
        wall, recession = channels.pop("wall"), channels.pop("recession")
        worst = max(channels.values(), key=lambda error: float(error["rms"]))
        return [
            self.wall,
            self.gas,
            f"{wall['bias']:+.0f}",
            f"{wall['rms']:.0f}",
            f"{1e3 * recession['bias']:+.2f}",
            f"{1e3 * recession['rms']:.2f}",
            f"{statistics.mean(error['rms'] for error in channels.values()):.0f}",
            f"{worst['channel']}, {worst['rms']:.0f}",
        ]

    def factor_row(self, fit: dict[str, Any]) -> list[str]:
        def cell(key: str) -> str:
            note = " (u)" * (key in fit["undetermined"]) + " (b)" * (key in fit["on_bounds"])
            return f"{fit['values'][key]:.3g} ± {fit['standard_errors'][key]:.2g}{note}"

        return [self.wall, self.gas, *map(cell, fit["values"])]


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    if rows:
        lines = ["| " + " | ".join(row) + " |" for row in [["wall", "gas", *header], *rows]]
        lines.insert(1, "|" + "---|" * (2 + len(header)))
        print(f"{title}:\n", *lines, "", sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--run", nargs="*", default=["*"], help="patterns of TEST/WALL/GAS to run as they are")
    parser.add_argument("--fit", nargs="*", default=["*"], help="patterns of TEST/WALL/GAS to fit; all by default")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a change to every case")
    parser.add_argument("--out", type=Path, default=Path("out/ablantis"))
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/wedge-sim")
    options = parser.parse_args()

    def chosen(test: Test, patterns: list[str]) -> list[Study]:
        studies = [Study(test, wall, gas, options) for gas, wall in itertools.product(GASES, WALLS)]
        return [study for study in studies if any(fnmatch(study.name, pattern) for pattern in patterns)]

    header = ["wall bias", "wall RMS", "recession bias", "recession RMS", "thermocouples", "worst"]
    for test in TESTS:
        rows = [study.error_row(study.predict()) for study in chosen(test, options.run)]
        print_table(f"{test.name}, predicted", header, rows)
    for test in TESTS:
        fits = [(study, study.fit()) for study in chosen(test, options.fit)]
        rows = [study.error_row(fit["cases"][0]["after"]) for study, fit in fits]
        print_table(f"{test.name}, calibrated", header, rows)
        print_table(f"{test.name}, factors", list(test.factors), [study.factor_row(fit) for study, fit in fits])


if __name__ == "__main__":
    main()
