import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import assert_is_file, command

import wedge_sim
from wedge_sim import Case, Result


def assert_is_folder(result, folder):
    assert result.summary == json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))
    for name in ("history", "probes", "surface"):
        assert_is_file(getattr(result, name), Path(folder, f"{name}.csv"))
    assert result.report == Path(folder, "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["case4", "workshop/2.2", "wedge-gmsh"])
def test_memory_and_folders_hold_the_command_s_numbers(name):
    command("new", name)
    file = f"{Path(name).name}.toml"
    command(file, "--out", "command", "--set", "time.end=0.1", "--formulation", "classical")
    changes = {"set": {"time.end": 0.1}, "formulation": "classical"}
    in_memory = Case.shipped(name, **changes).run()
    assert not Path("out").exists()
    loaded = Result.load(Path("command"))
    for result in (in_memory, loaded, Case.load(Path(file), **changes).run(out="python", threads=1)):
        assert_is_folder(result, "command")
    assert_is_folder(in_memory, "python")

    assert list(loaded.fields) and set(loaded.fields) == set(in_memory.fields)
    np.testing.assert_array_equal(loaded.fields.points, in_memory.fields.points)
    np.testing.assert_array_equal(loaded.fields.cells, in_memory.fields.cells)
    for array, values in in_memory.fields.items():
        np.testing.assert_array_equal(loaded.fields[array], values.astype(np.float32), err_msg=array)
    assert [frame.time for frame in loaded.frames()] == sorted(set(loaded.surface["time_s"]))


def test_pandas_takes_the_tables_as_they_are():
    result = Case.shipped("workshop/2.2", set={"time.end": 30}).run(out="a")
    assert np.isnan(result.probes["1mm_K"][-1])
    for name in ("history", "probes", "surface"):
        expected = pd.read_csv(f"a/{name}.csv")
        pd.testing.assert_frame_equal(pd.DataFrame(getattr(result, name)), expected)


def test_arrays_are_loads_and_properties(plate):
    time = np.linspace(0, 10, 11)
    plate["boundaries"]["wall"]["heat_flux"] = {"time": time, "values": np.float32(2e3) * time}
    solid = plate["materials"]["metal"]["solid"]
    del solid["heat_capacity"]
    temperature = np.array([200, 600])
    columns = {"T (K)": temperature, "cp (kJ/kg/K)": temperature / 300}
    for table in (columns, pd.DataFrame(columns)):
        solid["table"] = table
        # 1e5 J/m² warm 1 kg/m² whose heat capacity is T/0.3.
        assert Case.from_dict(plate).run().probes["middle_K"][-1] == pytest.approx(np.sqrt(300**2 + 6e4), rel=1e-4)


def test_set_takes_arrays_frames_paths_and_any_text(plate):
    Path("flux.csv").write_text("time,heat_flux\n0,0\n10,4e4\n")
    frame = pd.read_csv("flux.csv")
    title = 'a "title" \\ with\ttabs, ′ and \x1b'
    case = Case.from_dict(plate, set={"title": title}, folder="elsewhere")
    assert case.title == title
    for load in ({"time": frame.time, "values": frame.heat_flux}, {"file": frame}, {"file": Path("flux.csv")}):
        result = case.replace(set={"boundaries.wall.heat_flux": load}).run()
        assert result.probes["middle_K"][-1] == pytest.approx(500, rel=1e-4)


def test_the_cells_centres_are_centroids():
    fields = Case.shipped("wedge-gmsh", set={"time.end": 1e-3}).run().fields
    assert (fields.cells[:, 2] == fields.cells[:, 3]).any(), "it has triangles"
    x, y = fields.points[fields.cells].T
    cross = x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)
    shoelace = [((z + np.roll(z, -1, axis=0)) * cross).sum(axis=0) / (3 * cross.sum(axis=0)) for z in (x, y)]
    np.testing.assert_allclose(fields.centres, np.transpose(shoelace), atol=1e-9)


def test_a_burn_through_warns_and_ends_the_tables_as_the_command_does():
    settings = {"body.thickness": 0.003, "probes": {}, "output.interval": 50}
    with pytest.warns(wedge_sim.WedgeSimWarning, match="burn-through") as caught:
        result = Case.shipped("workshop/2.2", set=settings).run()
    assert result.summary["status"] == "burn_through" and caught[-1].filename == __file__
    command("new", "workshop/2.2")
    command("2.2.toml", "--out", "a", *(f"--set={key}={value}" for key, value in settings.items()), code=3)
    assert_is_folder(result, "a")


def test_a_failed_run_raises_and_keeps_what_it_computed(plate):
    with pytest.raises(wedge_sim.RunError, match="failed at t = ") as caught:
        Case.from_dict(plate, set={"boundaries.wall.heat_flux": -1e5}).run()
    error = pickle.loads(pickle.dumps(caught.value))
    assert 2 < error.result.history["time_s"][-1] <= 3


def test_a_resumed_run_has_the_rows_from_before(plate):
    case = Case.from_dict(plate, set={"output.interval": 1})
    case.replace(set={"time.end": 4}).run(out="a")
    np.testing.assert_array_equal(case.run(out="a", resume=True).history["time_s"], case.run().history["time_s"])


def test_a_pickled_case_needs_none_of_its_files():
    command("new", "capsule", "files")
    case = Case.load("files/capsule.toml", set={"time.end": 0.5})
    shutil.rmtree("files")
    result, again = case.run(), pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(case)).run()))
    assert (again.summary, again.report) == (result.summary, result.report)
    np.testing.assert_array_equal(again.fields["temperature"], result.fields["temperature"])


def test_a_notebook_gets_the_report_with_names_as_text(plate):
    shown = Case.from_dict(plate, set={"title": '"></iframe><script>'}).run()._repr_html_()
    assert shown.startswith("<iframe") and shown.count("<") == 2 and "&lt;svg" in shown
