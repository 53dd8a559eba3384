"""The package's exceptions and warnings."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """The base of all of wedge-sim's exceptions."""


class InputError(Error, ValueError):
    """A case, a file or an argument is at fault. The message gives the place and the cure."""


class WriteError(Error, OSError):
    """A file could not be written, or another run holds the folder."""


class RunError(Error, RuntimeError):
    """The solver could not go on, or a study found no answer."""

    result: Result | None = None
    """For `Case.run`, all that was computed up to the last good step."""


class BurnThrough(RunError):
    """The wall of a `Simulation` has receded through the ablator."""


class WedgeSimWarning(UserWarning):
    """Something that looks wrong in a case or a run, but does not stop it."""


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """Issue each message at the user's line, which lies `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, WedgeSimWarning, stacklevel=depth + 2)
