"""What a run gives."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._arrays import Fields, Table, unpack_table
from ._errors import InputError

PathLike = str | os.PathLike[str]


def framed(report: str) -> str:
    """A report for a notebook, in a frame of its own so that neither's styles reach the other."""
    return f'<iframe srcdoc="{html.escape(report)}" sandbox style="width:100%;height:40em;border:0"></iframe>'


class Result:
    """The results of one run, from `Case.run` or `Result.load`. A notebook shows its report."""

    summary: dict[str, Any]
    """The keys of `summary.json`, such as `status` and `recession_m`."""
    history: Table
    """`history.csv`: one wall point at every step."""
    probes: Table
    """`probes.csv`: each probe at every step. It is NaN once the wall has passed the probe."""
    surface: Table
    """`surface.csv`: every face of the heated wall at every frame."""
    folder: Path | None
    """Where the run's files are, if it wrote any."""

    def __init__(self, source: _native.RunOutput | _native.RunFolder, folder: Path | None) -> None:
        self.summary = json.loads(source.summary_json())
        self.history, self.probes, self.surface = map(unpack_table, source.tables())
        self.folder = folder
        # Without it, the fields and the report are those of the folder.
        self._output = source if isinstance(source, _native.RunOutput) else None

    @classmethod
    def load(cls, folder: PathLike) -> Result:
        """Read the folder of a run, whether Python or the command made it.

        The tables are exact. The fields are read when first asked for, and have a frame's 32 bits.
        """
        folder = Path(folder).absolute()
        return cls(_native.RunFolder(folder), folder)

    @cached_property
    def fields(self) -> Fields:
        """The body at the end of the run."""
        if self._output:
            return Fields(self._output.fields())
        frames = self._stored().frames()
        if not frames:
            raise InputError(f"{self.folder} holds no frame")
        return Fields(frames[-1].read())

    @cached_property
    def report(self) -> str:
        """The text of `report.html`."""
        return (self._output or self._stored()).report()

    def frames(self) -> Iterator[Fields]:
        """The body at each frame, read from the run's folder one at a time."""
        return (Fields(frame.read()) for frame in self._stored().frames())

    def _stored(self) -> _native.RunFolder:
        if self.folder is None:
            raise InputError("the run kept no frames: give it a folder, as in `case.run(out='results')`")
        return _native.RunFolder(self.folder)

    def __getstate__(self) -> dict[str, Any]:
        computed = {"fields": self.fields, "report": self.report} if self._output else {}
        return {**vars(self), **computed, "_output": None}

    def __repr__(self) -> str:
        return f"<Result of {self.summary['title']!r}: {self.summary['status']} at t = {self.summary['time_s']:g} s>"

    def _repr_html_(self) -> str | None:
        try:
            return framed(self.report)
        except InputError:
            # A run that is still going has no report yet.
            return None
