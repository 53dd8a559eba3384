"""Errors, warnings, threads, processes and Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import COMMAND, command

import wedge_sim
from wedge_sim import Case, InputError, Result, Simulation

on_unix = pytest.mark.skipif(os.name != "posix", reason="it needs signals or fork")
# Minutes of work, unless something stops it.
ENDLESS = {"mesh.refine": 3, "output.interval": 1e-5}
# Tests that run in the background inherit an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)


def test_an_error_has_the_command_s_message():
    command("new", "case4")
    path = Path("case4.toml").absolute()
    path.write_text(path.read_text(encoding="utf-8").replace("edge_enthalpy", "edge_entalpy"), encoding="utf-8")
    with pytest.raises(InputError, match="did you mean `edge_enthalpy`") as caught:
        Case.load(path)
    assert command(path, code=2) == f"error: {caught.value}\n"


def test_a_doubtful_case_warns_once_at_the_user_s_line(plate):
    with pytest.warns(wedge_sim.WedgeSimWarning, match="unused") as caught:
        Case.from_dict({**plate, "parameters": {"unused": 1}}).run()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_folder_that_cannot_be_made_is_an_os_error(plate):
    Path("file").touch()
    with pytest.raises(OSError, match="cannot write"):
        Case.from_dict(plate).run(out="file/results")


def nested_in_itself():
    value = {}
    value["again"] = [value]
    return value


ODD = [
    None,
    -1,
    0,
    10**400,
    1e308,
    float("nan"),
    float("inf"),
    1j,
    "",
    "\ud800",
    "a\0b",
    b"1",
    [],
    {},
    {1: 2},
    object(),
]
ODD += [np.zeros((2, 0)), np.ma.masked_equal([1, 2], 2), np.array([1, 2], "m8[ns]"), nested_in_itself()]


@pytest.mark.parametrize("odd", ODD, ids=range(len(ODD)))
def test_an_odd_argument_gives_a_result_or_an_ordinary_exception(plate, odd):
    case = Case.from_dict(plate)
    simulation = Simulation(case)
    keys = ["time.end", "mesh.cells_across", "probes", "boundaries.wall.heat_flux", "materials.metal.solid.table"]
    calls = [lambda key=key: case.replace(set={key: odd}) for key in keys] + [
        lambda: Case.load(odd),
        lambda: Case.shipped(odd),
        lambda: Case.from_dict(odd),
        lambda: case.replace(set=odd),
        lambda: case.replace(formulation=odd),
        lambda: case.run(threads=odd),
        lambda: Result.load(odd),
        lambda: Simulation(odd),
        lambda: simulation.wall(odd),
        lambda: simulation.restore(odd),
        lambda: Simulation(case).set_loads(heat_flux=odd),
        lambda: wedge_sim.bprime(odd, 0, 2000),
        lambda: wedge_sim.bprime(1e5, odd, odd),
        lambda: wedge_sim.bprime(1e5, 0, 2000, edge=odd),
        lambda: wedge_sim.sweep(case, {"boundaries.wall.heat_flux": odd}),
        lambda: wedge_sim.sweep(case, {"time.end": "uniform:1:2"}, samples=odd),
        lambda: wedge_sim.size(case, "body.thickness", (0.001, odd), at="middle", limit=350),
        lambda: wedge_sim.size(case, "body.thickness", (0.001, 0.01), at="middle", limit=odd),
        lambda: wedge_sim.fit(case, {"time.end": odd}),
    ]
    for call in calls:
        try:
            call()
        except (wedge_sim.Error, TypeError, ValueError, OverflowError) as error:
            assert "a bug" not in str(error)


@pytest.mark.parametrize("name", ["summary.json", "history.csv", "fields.pvd", "frames/fields_00010.vtu"])
def test_a_damaged_folder_names_its_file(plate, name):
    Case.from_dict(plate, set={"output.interval": 1}).run(out="a")
    Path("a", name).write_text("<DataSet;1\n")
    with pytest.raises(InputError, match=Path(name).name):
        Result.load("a").fields["temperature"]


@on_unix
@pytest.mark.parametrize(
    "work",
    [
        lambda case: case.run(),
        lambda case: Simulation(case).advance_to(0.5),
        lambda case: wedge_sim.sweep(case, {"parameters.alpha": [0.2, 0.3]}),
        lambda case: wedge_sim.size(case, "parameters.alpha", at="wall", limit=2000),
        lambda case: wedge_sim.bprime(1e5, np.linspace(0, 1, 5000)[:, None], np.linspace(500, 3000, 5000)),
    ],
    ids=["run", "advance_to", "sweep", "size", "bprime"],
)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_work(work):
    case = Case.shipped("case4", set=ENDLESS)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        work(case)


def interrupt_once_there_is(path, process):
    while not Path(path).exists():
        time.sleep(0.001)
    os.kill(process, signal.SIGINT)


@on_unix
def test_ctrl_c_leaves_a_checkpoint_in_python_and_in_the_command():
    threading.Thread(target=interrupt_once_there_is, args=["a/checkpoint.bin", os.getpid()], daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        Case.shipped("case4", set=ENDLESS).run(out="a")
    assert Result.load("a").summary["status"] == "interrupted"

    with subprocess.Popen([COMMAND, "a/case.toml", "--out", "b"], stdout=subprocess.DEVNULL) as child:
        interrupt_once_there_is("b/checkpoint.bin", child.pid)
    assert (child.returncode, Result.load("b").summary["status"]) == (-signal.SIGINT, "interrupted")


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("method", [pytest.param("fork", marks=on_unix), "spawn"])
def test_other_processes_run_cases_after_this_one_has(method):
    cases = [Case.shipped("case4", set={"time.end": 0.02, "parameters.alpha": alpha}) for alpha in (0.3, 0.6)]
    here = [case.run().summary for case in cases]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [result.summary for result in pool.map_async(Case.run, cases).get(timeout=300)] == here


def test_the_command_does_without_numpy():
    script = "import sys, wedge_sim.__main__; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert command("--version") == f"wedge-sim {wedge_sim.__version__}\n"


def test_all_that_is_public_has_a_docstring():
    for name in set(wedge_sim.__all__) - {"__version__", "Table"}:
        item = getattr(wedge_sim, name)
        members = [member for key, member in vars(item).items() if not key.startswith("_")]
        assert all(part.__doc__ for part in [item, *members] if part is not None), name
