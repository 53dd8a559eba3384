"""Many runs of a case: `sweep`, `size` and `fit`."""

from __future__ import annotations

import json
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import _native, _toml
from ._arrays import Table, plain_floats, unpack_table
from ._case import Case, native_case
from ._errors import InputError, warn
from ._results import PathLike, framed

Bounds = tuple[float, float]


@dataclass(frozen=True, eq=False)
class SweepResult:
    """What `sweep` gives. A notebook shows its report."""

    table: Table
    """`sweep.csv`: a row for each run."""
    report: str = field(repr=False)
    """The text of `report.html`."""

    def _repr_html_(self) -> str:
        return framed(self.report)


def sweep(
    case: Case,
    vary: Mapping[str, str | Iterable[Any]],
    *,
    samples: int | None = None,
    seed: int = 1,
    compare: bool = False,
    out: PathLike | None = None,
    frames: bool = False,
    restart: bool = False,
    threads: int | None = None,
) -> SweepResult:
    """Run `case` at many values of its keys, as `wedge-sim sweep` does.

    `vary` maps each dotted key to a list or an array, and every combination runs. With `samples`
    it maps them to distributions instead: "uniform:LOW:HIGH", "normal:MEAN:DEVIATION" or
    "loguniform:LOW:HIGH". `compare` runs each point with the extended and the classical wall.

    `out` is a folder for the sweep's files, whose runs are not made again unless `restart` is set.
    `frames` gives each run a folder in it. A run that fails is a row with that `status`.
    """
    request: _native._SweepRequest = {
        "vary": [(key, _values(key, values)) for key, values in _by_key(vary, "vary")],
        "samples": None if samples is None else _count(samples, "samples"),
        "seed": _count(seed, "seed"),
        "compare": compare,
        "out": None if out is None else Path(out),
        "frames": frames,
        "restart": restart,
    }
    results = _native.sweep(native_case(case), request, threads)
    warn(results.warnings())
    return SweepResult(unpack_table(results.table()), results.report())


@dataclass(frozen=True, eq=False)
class SizeResult:
    """What `size` gives."""

    value: float
    """A value that was run and met the limit."""
    kind: str
    """Whether it is the "least" or the "greatest" that will do, to 0.1%, or "any" in the range will."""
    peak_temperature: float
    """At the place, with that value, in K."""
    trials: Table = field(repr=False)
    """A row for each run, with its `value`, `peak_temperature_K`, `time_s` and `outcome`."""


def size(
    case: Case, key: str, between: Bounds | None = None, *, at: str, limit: float, threads: int | None = None
) -> SizeResult:
    """Find the least thickness, or other value of `key`, that keeps the place `at` below `limit` in K.

    The place is a probe, a boundary, or one side of an interface such as "tacot/silicone". Without
    `between` the search doubles or halves the case's own value. If none will do it raises `RunError`.
    """
    bounds = None if between is None else _bounds(key, between)
    kind, value, trials = _native.size(native_case(case), key, bounds, at, limit, threads)
    answer = next(trial for trial in trials if trial["value"] == value)
    unreached = [f"the limit is not reached anywhere in the range of {key}"] if kind == "any" else []
    warn([*unreached, *answer["warnings"]])
    table: Table = {
        "value": np.array([trial["value"] for trial in trials]),
        "peak_temperature_K": np.array([trial["peak"] for trial in trials]),
        "time_s": np.array([trial["time"] for trial in trials]),
        "outcome": np.array([trial["outcome"] for trial in trials]),
    }
    return SizeResult(value, kind, answer["peak"], table)


@dataclass(frozen=True, eq=False)
class FitResult:
    """What `fit` gives. A notebook shows its report."""

    values: dict[str, float]
    """The fitted value of each key."""
    standard_errors: dict[str, float]
    """The standard error of each."""
    summary: dict[str, Any] = field(repr=False)
    """All the keys of `fit.json`, such as `status` and `correlations`."""
    report: str = field(repr=False)
    """The text of `report.html`."""

    def _repr_html_(self) -> str:
        return framed(self.report)


def fit(
    cases: Case | Iterable[Case],
    vary: Mapping[str, Bounds] | None = None,
    *,
    vary_each: Mapping[str, Bounds] | None = None,
    predict: Case | Iterable[Case] = (),
    smoothing: float | None = None,
    iterations: int | None = None,
    out: PathLike | None = None,
    restart: bool = False,
    threads: int | None = None,
) -> FitResult:
    """Find the values at which `cases` best match their measurements, as `wedge-sim fit` does.

    `vary` maps dotted keys to their least and greatest values. Those of `vary_each` get a value of
    their own for each case. The cases in `predict` take no part, and are run with the fitted values.
    `smoothing` weighs the curvature of a fitted table, and `iterations` limits the search.

    `out` is a folder for the fit's files, whose runs are not made again unless `restart` is set.
    """
    request: _native._FitRequest = {
        "cases": _all(cases),
        "predict": _all(predict),
        "vary": [(key, _bounds(key, bounds)) for key, bounds in _by_key(vary or {}, "vary")],
        "vary_each": [(key, _bounds(key, bounds)) for key, bounds in _by_key(vary_each or {}, "vary_each")],
        "smoothing": smoothing,
        "iterations": None if iterations is None else _count(iterations, "iterations"),
        "out": None if out is None else Path(out),
        "restart": restart,
    }
    text, report = _native.fit(request, threads)
    summary = json.loads(text)
    warn(summary["warnings"])
    return FitResult(summary["values"], summary["standard_errors"], summary, report)


def _all(cases: Case | Iterable[Case]) -> list[_native.Case]:
    return [native_case(case) for case in ([cases] if isinstance(cases, Case) else cases)]


def _by_key(values: Mapping[str, Any], name: str) -> Iterable[tuple[str, Any]]:
    if not isinstance(values, Mapping):
        raise TypeError(f"`{name}` is a dictionary whose keys are those of the case, such as 'parameters.alpha'")
    return values.items()


def _values(key: str, values: str | Iterable[Any]) -> str | list[str]:
    if isinstance(values, str):
        return values
    if not isinstance(values, Iterable):
        raise InputError(f"`{key}` needs a list of values, and has {values!r}")
    # Words stay bare, so that the table shows them as they were given.
    return [str(value) if isinstance(value, str | Path) else _toml.setting(key, value)[1] for value in values]


def _bounds(key: str, bounds: Any) -> Bounds:
    try:
        low, high = plain_floats(key, bounds).tolist()
        if low < high:
            return float(low), float(high)
    except (TypeError, ValueError):
        pass
    raise InputError(f"the range of `{key}` is two rising numbers, and not {bounds!r}")


def _count(value: int, name: str) -> int:
    if not 0 <= operator.index(value) < 2**64:
        raise InputError(f"`{name}` cannot be {value}")
    return value
