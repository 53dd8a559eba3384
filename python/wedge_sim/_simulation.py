"""A run that steps on request, for coupling to another code."""

from __future__ import annotations

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Fields, Table, plain_floats, unpack_table
from ._case import Case, native_case
from ._errors import InputError, warn


@dataclass(frozen=True)
class SavedState:
    """A `Simulation` at one time, with the loads that had been set. It lives in this process's memory."""

    time: float
    """In s."""
    _native: _native.SavedState = field(repr=False)


class Simulation:
    """A case in progress, from time 0. It steps when it is asked to, and writes no files.

    Stepping raises `BurnThrough` if the wall recedes through the ablator, and `RunError` if the
    solver cannot go on. After those, or Ctrl-C, the simulation is at its last good step.
    One thread at a time may use it.
    """

    def __init__(self, case: Case, *, threads: int | None = None) -> None:
        self._native = _native.Simulation(native_case(case), threads)
        self._probe_names = native_case(case).probe_names()
        self._warned: set[str] = set()

    @property
    def time(self) -> float:
        """The time reached, in s."""
        return self._native.time()

    @property
    def is_finished(self) -> bool:
        """Whether it has got to the case's `time.end`. It may go on, with the last values of the case's tables."""
        return self._native.is_finished()

    @property
    def boundaries(self) -> list[str]:
        """The names of the body's boundaries."""
        return self._native.boundaries()

    def step(self) -> None:
        """Take one step, as long as the case's tolerance allows."""
        try:
            self._native.step()
        finally:
            self._pass_on_warnings()

    def advance_to(self, time: float) -> None:
        """Take as many steps as are needed to land on `time`, in s."""
        try:
            self._native.advance_to(time)
        finally:
            self._pass_on_warnings()

    def wall(self, boundary: str = "wall") -> Table:
        """The wall quantities of `surface.csv` on each face of a boundary, in order from its leading end.

        The number of faces changes if the body is meshed anew.
        """
        return unpack_table(self._native.wall(boundary))

    def probes(self) -> dict[str, float]:
        """Each probe's temperature, under its name in `probes.csv`. It is NaN once the wall has passed the probe."""
        return {f"{name}_K": value for name, value in zip(self._probe_names, self._native.probes(), strict=True)}

    def fields(self) -> Fields:
        """The body as it is now."""
        return Fields(self._native.fields())

    def set_loads(self, boundary: str = "wall", **loads: ArrayLike | None) -> None:
        """From now on, give a boundary these loads in place of the case's.

        Each has its key in the case file, such as `film_coefficient`, `edge_enthalpy`, `pressure` or
        `heat_flux`. It is a value for each face of `wall`, or one for them all, or None to go back
        to the case's. If any is refused, none is set.
        """
        self._native.set_loads(boundary, [(key, _packed(key, values)) for key, values in loads.items()])

    def save(self) -> SavedState:
        """All that is needed to come back to this time, for example to iterate a coupling."""
        return SavedState(self.time, self._native.save())

    def restore(self, saved: SavedState) -> None:
        """Return to a saved state of the same case. What follows is the same to the bit as it was before."""
        if not isinstance(saved, SavedState):
            raise TypeError(f"`restore` takes what `save` gave, and not {saved!r:.80}")
        self._native.restore(saved._native)

    def _pass_on_warnings(self) -> None:
        new = [text for text in self._native.warnings() if text not in self._warned]
        self._warned.update(new)
        warn(new, depth=2)

    def __repr__(self) -> str:
        return f"<Simulation at t = {self.time:g} s>"


def _packed(key: str, values: ArrayLike | None) -> bytes | None:
    if values is None:
        return None
    array = plain_floats(key, values)
    if array.ndim > 1:
        raise InputError(f"`{key}` has the shape {array.shape}: give a value for each face, or one for them all")
    return array.tobytes()
