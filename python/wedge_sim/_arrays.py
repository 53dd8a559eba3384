"""Tables and fields as NumPy arrays."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

if TYPE_CHECKING:
    from ._native import _Columns, _PackedFields

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns under the names that the CSV files give them. `pandas.DataFrame` takes it as it is."""


def refuse_units(name: str, values: object) -> None:
    """NumPy would drop a quantity's units, and show what a mask hides."""
    if hasattr(type(values), "units") or hasattr(type(values), "unit") or np.ma.is_masked(values):
        raise InputError(f"`{name}` has units or a mask: give plain numbers, in SI units")


def plain_floats(name: str, values: object) -> NDArray[np.float64]:
    """A user's number or array, which goes by `name` in an error."""
    refuse_units(name, values)
    try:
        array = np.asarray(values)
        # Dates and complex numbers would be cast without complaint.
        if array.dtype.kind in "iufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"`{name}` must be real numbers, and is {values!r:.80}")


def unpack_table(columns: _Columns) -> Table:
    return {
        name: np.array(cells, dtype=str) if isinstance(cells, list) else np.frombuffer(cells) for name, cells in columns
    }


class Fields(Mapping[str, NDArray[Any]]):
    """The body at one time: its mesh, and an array over its cells for each of a frame's names.

    The names are `temperature`, `pressure`, `solid_density`, `pyrolysis_progress`, `gas_density`,
    `gas_velocity` (a row of two for each cell) and `region`, and the gas's composition where that
    is transported. Units are SI. A half body is not mirrored.
    """

    time: float
    """In s."""
    points: NDArray[np.float64]
    """A row of x and y for each node, in m."""
    cells: NDArray[np.int64]
    """A row of four indices into `points` for each cell, anticlockwise. A triangle repeats its last."""

    def __init__(self, packed: _PackedFields) -> None:
        self.time = packed["time"]
        self.points = np.frombuffer(packed["points"]).reshape(-1, 2)
        self.cells = np.frombuffer(packed["cells"], dtype=np.int64).reshape(-1, 4)
        self._arrays: Table = {name: np.frombuffer(values) for name, values in packed["scalars"]}
        self._arrays["gas_velocity"] = np.frombuffer(packed["gas_velocity"]).reshape(-1, 2)
        self._arrays["region"] = np.frombuffer(packed["regions"], dtype=np.int64)

    @property
    def centres(self) -> NDArray[np.float64]:
        """A row of x and y for each cell: the centroid of its area, in m."""
        first = self.points[self.cells[:, :1]]
        spokes = self.points[self.cells[:, 1:]] - first
        # The two triangles that share the first corner.
        before, after = spokes[:, :2], spokes[:, 1:]
        areas = before[..., :1] * after[..., 1:] - before[..., 1:] * after[..., :1]
        centres: NDArray[np.float64] = first[:, 0] + (areas * (before + after) / 3).sum(axis=1) / areas.sum(axis=1)
        return centres

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return f"<Fields at t = {self.time:g} s on {len(self.cells)} cells: {', '.join(self)}>"
