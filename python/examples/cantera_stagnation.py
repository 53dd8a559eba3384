"""A TACOT slab under a hot jet of air, coupled to Cantera's stagnation-point flow.

    pip install cantera
    python cantera_stagnation.py

After each interval Cantera is given the wall's temperature and blowing, solves the steady boundary
layer, and returns the heating. The script halves the interval again and again, to show that the
results converge. The flow does not react, and takes the blown gas for nitrogen; the wall's chemistry
is wedge-sim's.
"""

from typing import NamedTuple

import cantera as ct
import numpy as np

import wedge_sim

AIR = "O2:0.21,N2:0.79"
PRESSURE = 101325.0  # Pa
JET_TEMPERATURE = 3400.0  # K
JET_MASS_FLUX = 8.0  # kg/m²s
STAND_OFF = 0.005  # m, from the nozzle to the wall
DURATION = 8.0  # s


class StagnationFlow:
    """The axisymmetric flow between a nozzle and a wall that blows."""

    def __init__(self) -> None:
        self.gas = ct.Solution("air.yaml")
        self.gas.set_multiplier(0.0)
        self.edge_enthalpy = self.enthalpy(JET_TEMPERATURE)
        # A fixed grid, fine at the wall, makes the heating a smooth function of the wall's state.
        grid = STAND_OFF * np.linspace(0, 1, 60) ** 2
        # An inlet has no slip and a set mass flux, just as a porous wall has.
        self.flow = ct.CounterflowDiffusionFlame(self.gas, grid=grid)
        self.flow.P = PRESSURE
        # The default tolerance leaves a few percent of noise in the gradient at the wall.
        self.flow.flame.set_steady_tolerances(default=(1e-9, 1e-12))
        self.wall, jet = self.flow.fuel_inlet, self.flow.oxidizer_inlet
        jet.T, jet.X, jet.mdot = JET_TEMPERATURE, AIR, JET_MASS_FLUX
        self.wall.T, self.wall.X, self.wall.mdot = 300.0, "N2:1", 0.0

    def enthalpy(self, temperature: float) -> float:
        self.gas.TPX = temperature, PRESSURE, AIR
        return float(self.gas.enthalpy_mass)

    def film_coefficient(self, wall_temperature: float, blowing: float) -> float:
        """The heat flux to the wall over the difference in enthalpy that drives it, in kg/m²s."""
        self.wall.T, self.wall.mdot = wall_temperature, blowing
        self.flow.solve(loglevel=0, refine_grid=False)
        gradient = np.gradient(self.flow.T, self.flow.grid, edge_order=2)[0]
        heat_flux = self.flow.thermal_conductivity[0] * gradient
        return float(heat_flux / (self.edge_enthalpy - self.enthalpy(wall_temperature)))


class Outcome(NamedTuple):
    temperature: float  # K
    recession: float  # m


def couple(interval: float) -> Outcome:
    """The wall at the end, if the two codes exchange their values once every `interval` seconds."""
    flow = StagnationFlow()
    wall = {
        "type": "ablating",
        "pressure": PRESSURE,
        "edge_enthalpy": flow.edge_enthalpy,
        "film_coefficient": flow.film_coefficient(300.0, 0.0),
        # Cantera's heating already allows for the blowing.
        "blowing_parameter": 0,
    }
    case = {
        "body": {"material": "tacot", "shape": "slab", "thickness": 0.02},
        "boundaries": {"wall": wall},
        "time": {"end": DURATION, "tolerance": 1e-5},
    }
    simulation = wedge_sim.Simulation(wedge_sim.Case.from_dict(case))
    face = simulation.wall("wall")
    for exchange in range(1, round(DURATION / interval) + 1):
        blowing = face["gas_flux_kg_m2s"][0] + face["char_flux_kg_m2s"][0]
        heating = flow.film_coefficient(face["temperature_K"][0], max(blowing, 0.0))
        simulation.set_loads("wall", film_coefficient=heating)
        simulation.advance_to(exchange * interval)
        face = simulation.wall("wall")
    return Outcome(face["temperature_K"][0], face["recession_m"][0])


def main() -> None:
    print("interval (s)  wall (K)  recession (mm)  change (mm)")
    last = None
    for halvings in range(6):
        interval = 1.0 / 2**halvings
        temperature, recession = couple(interval)
        change = "" if last is None else f"{1e3 * (recession - last):+.5f}"
        print(f"{interval:12.5f}  {temperature:8.2f}  {1e3 * recession:14.5f}  {change:>11}")
        last = recession


if __name__ == "__main__":
    main()
