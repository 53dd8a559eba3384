import json
import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, assert_is_file, command

import wedge_sim
from wedge_sim import Case

FLUX = "boundaries.wall.heat_flux"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"vary": {"parameters.alpha": np.array([0.2, 0.4])}, "compare": True}, "parameters.alpha=0.2,0.4 --compare"),
        ({"vary": {"boundaries.wall.edge_gas": ["air", "CO2"]}}, "boundaries.wall.edge_gas=air,CO2"),
        (
            {"vary": {"parameters.alpha": "normal:1:0.1"}, "samples": 3, "seed": 7},
            "parameters.alpha=normal:1:0.1 --samples 3 --seed 7",
        ),
    ],
)
def test_a_sweep_gives_the_command_s_table_and_report(arguments, words):
    command("new", "case4")
    command(*f"sweep case4.toml --set time.end=0.01 --out command --vary {words}".split())
    for out in (None, "python"):
        result = wedge_sim.sweep(Case.shipped("case4", set={"time.end": 0.01}), **arguments, out=out)
        assert_is_file(result.table, "command/sweep.csv")
        assert result.report == Path("command/report.html").read_text(encoding="utf-8")
    assert_is_file(result.table, "python/sweep.csv")


def test_an_impossible_value_is_a_failed_row_and_a_warning(plate):
    with pytest.warns(wedge_sim.WedgeSimWarning, match="run 2"):
        table = wedge_sim.sweep(Case.from_dict(plate), {"time.end": [2, -1]}).table
    assert list(table["status"]) == ["done", "failed"]
    assert table["middle_peak_K"][0] == pytest.approx(320, rel=1e-4)


def test_size_finds_the_plate_that_holds_the_heat(plate):
    case = Case.from_dict(plate)
    with pytest.warns(wedge_sim.WedgeSimWarning, match="still warming"):
        answer = wedge_sim.size(case, "body.thickness", (0.001, 0.01), at="back", limit=325)
    assert (answer.kind, answer.value) == ("least", pytest.approx(0.004, rel=2e-3))
    assert answer.peak_temperature <= 325 and "too hot" in answer.trials["outcome"]
    with pytest.raises(wedge_sim.RunError, match="no value"):
        wedge_sim.size(case, "body.thickness", (0.001, 0.002), at="back", limit=325)


def test_fit_finds_the_flux_behind_measurements_in_memory(plate):
    time = np.linspace(0, 10, 41)
    noise = np.random.default_rng(1).normal(0, 0.5, time.size)
    plate["measurements"] = {"file": {"time": time, "middle": 300 + 25 * time + noise}}
    fitted = wedge_sim.fit(Case.from_dict(plate), {FLUX: (5e3, 5e4)}, out="a")
    assert fitted.values[FLUX] == pytest.approx(2.5e4, rel=3e-3)
    assert 0 < fitted.standard_errors[FLUX] < 250
    assert fitted.summary == json.loads(Path("a/fit.json").read_text(encoding="utf-8"))


def test_bprime_broadcasts_to_the_command_s_table():
    command("bprime", "--pressure=1e3,1e5", "--bg=-1,0,0.5", "--temperature=1000,2500", "--edge=CO2", "--out=table.csv")
    rows = pd.read_csv("table.csv", comment="#").to_numpy()
    points = np.ix_([1e3, 1e5], [-1, 0, 0.5], [1000, 2500])
    wall = wedge_sim.bprime(*points, edge={"CO2": 1})
    assert wall.bprime_c.shape == (2, 3, 2)
    np.testing.assert_allclose(np.stack(wall).reshape(2, -1).T, rows[:, 3:5], rtol=1e-5, atol=1e-9)
    np.testing.assert_allclose(wedge_sim.bprime(*points, table="table.csv").bprime_c, wall.bprime_c, atol=1e-4)


def test_bprime_is_air_s_oxygen_burnt_to_co():
    oxygen = 0.21 * 15.999 / (0.21 * 15.999 + 0.79 * 14.007)
    assert wedge_sim.bprime(101325, 0, 1800).bprime_c == pytest.approx(oxygen * 12.011 / 15.999, rel=1e-3)
    many = wedge_sim.bprime(101325, 0, np.linspace(1700, 1800, 20_000), threads=2).bprime_c
    assert many[-1] == wedge_sim.bprime(101325, 0, 1800).bprime_c
    assert wedge_sim.bprime(101325, 0, []).wall_enthalpy.shape == (0,)


def test_the_manual_s_code_runs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(blocks) >= 4
    Path("manual.py").write_text("".join(blocks), encoding="utf-8")
    runpy.run_path("manual.py")
