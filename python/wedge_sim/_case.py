"""A case, from a file, a shipped name or a dictionary."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from . import _native, _toml
from ._errors import InputError, RunError, warn
from ._results import PathLike, Result

# A folder that does not exist, so that no file on disk is taken for a shipped one.
SHIPPED = "<shipped>"


class Recipe(NamedTuple):
    """All that it takes to load a case."""

    path: str
    settings: list[tuple[str, str]]
    formulation: str | None
    files: list[tuple[str, bytes]]
    """They stand for those on disk."""


class Case:
    """A case that has been read and checked. Make one with `load`, `shipped` or `from_dict`.

    It never changes, and holds a copy of every file that it names. So it can be shared between
    threads, and pickled for another process or machine.

    In each method, `set` maps dotted keys to values as `--set` does, and `formulation` overrides
    that of every ablating wall. Bad input raises `InputError`.
    """

    def __init__(self, recipe: Recipe) -> None:
        if not isinstance(recipe, Recipe):
            raise TypeError("make a case with Case.load, Case.shipped or Case.from_dict")
        self._native = _native.Case(*recipe)
        self._recipe = recipe._replace(files=self._native.sources())

    @classmethod
    def load(cls, path: PathLike, set: Mapping[str, Any] | None = None, formulation: str | None = None) -> Case:
        """Read the case file at `path`, and the files that it names."""
        if Path(path).suffix != ".toml" and not Path(path).exists():
            raise InputError(f"there is no file `{path}`\nhelp: name a .toml file, or use Case.shipped({str(path)!r})")
        return cls._make(Recipe(str(Path(path).absolute()), [], None, []), set, formulation)

    @classmethod
    def shipped(cls, name: str, set: Mapping[str, Any] | None = None, formulation: str | None = None) -> Case:
        """One of the cases that `wedge-sim new` writes, such as "case4" or "workshop/2.2"."""
        files = [(str(Path(SHIPPED, file)), text.encode()) for file, text in _native.shipped(name)]
        return cls._make(Recipe(files[-1][0], [], None, files), set, formulation)

    @classmethod
    def from_dict(
        cls,
        case: Mapping[str, Any],
        set: Mapping[str, Any] | None = None,
        formulation: str | None = None,
        *,
        name: str = "case",
        folder: PathLike = ".",
    ) -> Case:
        """A case with the keys of a case file. Paths in it start from `folder`.

        An array goes wherever a list does. A data frame, or a dictionary of arrays, goes wherever
        the path of a table does.
        """
        path = str(Path(folder, f"{name}.toml").absolute())
        return cls._make(Recipe(path, [], None, [(path, _toml.document(case).encode())]), set, formulation)

    def replace(self, set: Mapping[str, Any] | None = None, formulation: str | None = None) -> Case:
        """A new case: this one with further changes."""
        return self._make(self._recipe, set, formulation)

    @classmethod
    def _make(cls, recipe: Recipe, changes: Mapping[str, Any] | None, formulation: str | None) -> Case:
        if not isinstance(changes, Mapping | None):
            raise TypeError("`set` is a dictionary, such as {'time.end': 2}")
        settings = [*recipe.settings, *(_toml.setting(*change) for change in (changes or {}).items())]
        case = cls(recipe._replace(settings=settings, formulation=formulation or recipe.formulation))
        warn(case.warnings, depth=2)
        return case

    @property
    def name(self) -> str:
        """The name of the case's file, without folder and extension."""
        return self._native.name()

    @property
    def title(self) -> str:
        """The case's `title`, or else its name."""
        return self._native.title()

    @property
    def warnings(self) -> list[str]:
        """What looks wrong in the case, but does not stop it from running."""
        return self._native.warnings()

    def run(self, out: PathLike | None = None, *, resume: bool = False, threads: int | None = None) -> Result:
        """Run the case to its end, in memory or into the folder `out`.

        With `resume` it goes on from that folder's checkpoint, such as the one that Ctrl-C leaves.
        `threads` is one for each core by default, and does not change the results.

        A burn-through gives a warning, and a result with that `status`. A run that fails raises
        `RunError`, whose `result` holds what was computed.
        """
        if resume and out is None:
            raise InputError("only a run with a folder can be resumed: give `out`")
        folder = None if out is None else Path(out).absolute()
        output = _native.RunOutput(self._native, folder, resume, threads)
        result = Result(output, folder)
        status, reason, warnings = (result.summary[key] for key in ("status", "reason", "warnings"))
        known = self.warnings
        warn(text for text in [output.lock_warning(), *warnings] if text and text not in known)
        if status == "failed":
            error = RunError(reason)
            error.result = result
            raise error
        warn([reason] if reason else [])
        return result

    def __reduce__(self) -> tuple[type[Case], tuple[Recipe]]:
        return type(self), (self._recipe,)

    def __repr__(self) -> str:
        return f"<Case {self.title!r}>"


def native_case(case: Case) -> _native.Case:
    if not isinstance(case, Case):
        raise TypeError(f"a Case is needed, as from Case.load, and not {case!r:.80}")
    return case._native
