import runpy

import numpy as np
import pytest
from conftest import ROOT

from wedge_sim import BurnThrough, Case, InputError, Simulation


def test_it_takes_the_steps_of_a_run():
    case = Case.shipped("case4", set={"time.end": 0.05, "probes.inside": 0.002})
    result, simulation, times = case.run(), Simulation(case), [0.0]
    while not simulation.is_finished:
        simulation.step()
        times.append(simulation.time)
    np.testing.assert_allclose(times, result.history["time_s"], rtol=1e-14)
    for name, values in simulation.wall("wall").items():
        np.testing.assert_array_equal(values, result.surface[name][result.surface["time_s"] == 0.05], err_msg=name)
    np.testing.assert_array_equal(simulation.fields()["pressure"], result.fields["pressure"])
    assert simulation.probes() == {"inside_K": result.probes["inside_K"][-1]}


def test_a_set_load_holds_until_it_is_given_back_to_the_case(plate):
    simulation = Simulation(Case.from_dict(plate))
    simulation.set_loads("wall", heat_flux=5e4)
    simulation.advance_to(2)
    simulation.set_loads("wall", heat_flux=None)
    simulation.advance_to(5)
    assert simulation.probes()["middle_K"] == pytest.approx(300 + 2 * 50 + 3 * 10, rel=1e-4)


def test_each_face_gets_its_own_value():
    simulation = Simulation(Case.shipped("case4"))
    film = np.linspace(0.3, 0.01, 2 * len(simulation.wall("wall")["x_m"]))[::2]
    simulation.set_loads("wall", film_coefficient=film, pressure=20e3)
    simulation.advance_to(1e-3)
    np.testing.assert_allclose(simulation.wall("wall")["film_coefficient_kg_m2s"], film, rtol=1e-12)


def test_a_restored_state_repeats_itself_and_refused_loads_change_nothing():
    simulation = Simulation(Case.shipped("workshop/2.2"))
    simulation.advance_to(0.5)
    saved = simulation.save()
    simulation.advance_to(1)
    first = simulation.fields()["temperature"]
    simulation.restore(saved)
    for wrong, cause in [({"pressure": [1e5, 1e5]}, "1 faces"), ({"pressure": -1}, "above 0"), ({"heat": 1}, "loads")]:
        with pytest.raises(InputError, match=cause):
            simulation.set_loads("wall", film_coefficient=1.0, **wrong)
    for time in (0.1, float("nan")):
        with pytest.raises(InputError, match="cannot advance"):
            simulation.advance_to(time)
    simulation.advance_to(1)
    np.testing.assert_array_equal(simulation.fields()["temperature"], first)


def test_burning_through_raises_and_leaves_the_last_step(plate):
    simulation = Simulation(Case.from_dict(plate, set={"boundaries.wall.recession_rate": 2e-4}))
    with pytest.raises(BurnThrough):
        simulation.advance_to(10)
    assert simulation.time == pytest.approx(5, rel=0.02)


def test_the_coupling_to_cantera_converges_with_the_interval():
    couple = runpy.run_path(ROOT / "python/examples/cantera_stagnation.py")["couple"]
    changes = np.diff([couple(interval).recession for interval in (1, 0.5, 0.25, 0.125)])
    # The loads lag by one interval, so each halving should about halve the change.
    np.testing.assert_allclose(changes[:-1] / changes[1:], 2, rtol=0.25)
