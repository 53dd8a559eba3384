"""The tests use the installed package, and take their expected values from the command's files."""

import csv
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest

COMMAND = Path(sysconfig.get_path("scripts"), "wedge-sim")
ROOT = Path(__file__).resolve().parents[2]


def command(*words, code=0):
    done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == code, done.stderr
    return done.stdout + done.stderr


def assert_is_file(table, path):
    """`table` has the columns of the CSV file at `path`, to the bit."""
    with open(path, encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert list(table) == header and rows
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        expected = cells if table[name].dtype.kind == "U" else [float(cell or "nan") for cell in cells]
        np.testing.assert_array_equal(table[name], expected, err_msg=name)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plate():
    """A thin plate that conducts so well that 1 W/m² warms all of it by 1e-3 K/s."""
    return {
        "body": {"material": "metal", "shape": "slab", "thickness": 0.001},
        "materials": {"metal": {"solid": {"density": 1000, "heat_capacity": 1000, "conductivity": 1e5}}},
        "boundaries": {"wall": {"type": "heat_flux", "heat_flux": 1e4}},
        "probes": {"middle": 0.0005},
        "time": {"end": 10, "tolerance": 1e-5},
    }
