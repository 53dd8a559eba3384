"""Two-dimensional ablation of porous heat shields, with the extended B′ wall formulation.

    >>> import wedge_sim
    >>> result = wedge_sim.Case.shipped("case4").run()
    >>> result.summary["status"]
    'done'

`Case` loads and runs a case, and `Simulation` steps one under loads from another code. `sweep`, `size`
and `fit` run it many times, and `bprime` is the wall's chemistry alone. All quantities are in SI units.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import BurnThrough, Error, InputError, RunError, WedgeSimWarning, WriteError
from ._native import VERSION as __version__

if TYPE_CHECKING:
    from ._arrays import Fields, Table
    from ._case import Case
    from ._chemistry import Bprime, bprime
    from ._results import Result
    from ._simulation import SavedState, Simulation
    from ._studies import FitResult, SizeResult, SweepResult, fit, size, sweep
else:

    def __getattr__(name: str) -> object:
        """Import NumPy only on first use, since that takes the `wedge-sim` command longer than many a run."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        for part in ("_arrays", "_case", "_chemistry", "_results", "_simulation", "_studies"):
            names = vars(import_module(f".{part}", __name__))
            globals().update({public: names[public] for public in __all__ if public in names})
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Bprime",
    "BurnThrough",
    "Case",
    "Error",
    "Fields",
    "FitResult",
    "InputError",
    "Result",
    "RunError",
    "SavedState",
    "Simulation",
    "SizeResult",
    "SweepResult",
    "Table",
    "WedgeSimWarning",
    "WriteError",
    "__version__",
    "bprime",
    "fit",
    "size",
    "sweep",
]
