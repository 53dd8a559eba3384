"""B′ on arrays."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import plain_floats
from ._errors import InputError
from ._results import PathLike

Gas = str | Mapping[str, float]

# Few enough that Ctrl-C is heard within a moment, and that a large array is never copied whole.
POINTS_AT_A_TIME = 16384


class Bprime(NamedTuple):
    """The wall's state, in the shape to which the arguments of `bprime` broadcast."""

    bprime_c: NDArray[np.float64]
    """B′c: never negative, and infinite at and past sublimation."""
    wall_enthalpy: NDArray[np.float64]
    """The wall gas's enthalpy h_w, in J/kg."""


def bprime(
    pressure: ArrayLike,
    bprime_g: ArrayLike,
    temperature: ArrayLike,
    *,
    edge: Gas = "air",
    pyrolysis: Gas | None = "tacot",
    fractions: Literal["mole", "mass"] = "mole",
    table: PathLike | None = None,
    threads: int | None = None,
) -> Bprime:
    """B′c and h_w of a carbon wall at pressures in Pa, values of B′g, and temperatures in K.

    The three broadcast against each other. B′g is negative where gas flows into the wall.

    Each point is an equilibrium of its own, as in `wedge-sim bprime`. A gas is "air", "tacot", a
    molecule such as "CO2", or `fractions` such as {"CO2": 0.97, "N2": 0.03}. With `pyrolysis=None`
    whatever blows out is edge gas. With `table`, the values are instead interpolated in that file.
    """
    if fractions not in ("mole", "mass"):
        raise InputError(f"`fractions` is 'mole' or 'mass', and not {fractions!r}")
    if table is None:
        blown = None if pyrolysis is None else _text(pyrolysis)
        chemistry = _native.Chemistry.of_gases(_text(edge), blown, fractions == "mass")
    elif (edge, pyrolysis) == ("air", "tacot"):
        chemistry = _native.Chemistry.of_file(Path(table))
    else:
        raise InputError("a `table` was made for gases of its own: leave out `edge` and `pyrolysis`")

    arguments = {"pressure": pressure, "bprime_g": bprime_g, "temperature": temperature}
    arrays = np.broadcast_arrays(*(_checked(name, values) for name, values in arguments.items()))
    walls = np.empty((2, arrays[0].size))
    for start in range(0, arrays[0].size, POINTS_AT_A_TIME):
        part = slice(start, start + POINTS_AT_A_TIME)
        points = np.column_stack([array.flat[part] for array in arrays])
        walls[:, part] = np.frombuffer(chemistry.evaluate(points.tobytes(), threads)).reshape(-1, 2).T
    return Bprime(*walls.reshape(2, *arrays[0].shape))


def _checked(name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = plain_floats(name, values)
    if not np.isfinite(array).all():
        raise InputError(f"`{name}` must be finite")
    if name != "bprime_g" and (array <= 0).any():
        raise InputError(f"`{name}` must be positive, and is {array.min():g}")
    return array


def _text(gas: Gas) -> str:
    return ",".join(f"{name}:{float(share)}" for name, share in gas.items()) if isinstance(gas, Mapping) else gas
