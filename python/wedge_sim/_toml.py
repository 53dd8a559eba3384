"""Python's values as the TOML of a case file."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ._arrays import plain_floats, refuse_units
from ._errors import InputError

# No key of a case lies deeper, so this stops a dictionary that holds itself.
DEEPEST = 32
# A case may give the lines of a table under these keys, in place of a file's path.
TABLE_KEYS = ("table", "file", "points", "bprime_table")


def document(case: Mapping[str, Any]) -> str:
    """The text of a case, with one key on each line, so that an error's caret finds it."""
    if not isinstance(case, Mapping):
        raise TypeError(f"a case is a dictionary, and not {type(case).__name__}")
    return "".join(_lines(case, ()))


def setting(key: str, value: Any) -> tuple[str, str]:
    """A dotted key and its value, as `--set` takes them."""
    if not isinstance(key, str):
        raise TypeError(f"a key to set is text such as 'time.end', and not {key!r}")
    # The case may lie in another folder, or be loaded again from another working folder.
    return key, _value(os.path.abspath(value) if isinstance(value, os.PathLike) else value, tuple(key.split(".")))


def _lines(section: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    for key, value in section.items():
        inner = _inside(path, key)
        if isinstance(value, Mapping) and value and not _is_table(value, inner):
            yield from _lines(value, inner)
        else:
            yield f"{'.'.join(map(_key, inner))} = {_value(value, inner)}\n"


def _inside(path: tuple[str, ...], key: object) -> tuple[str, ...]:
    if not isinstance(key, str):
        raise InputError(f"`{'.'.join(path) or 'the case'}` has the key {key!r}, which is not text")
    if len(path) >= DEEPEST:
        raise InputError(f"`{path[0]}` is nested more than {DEEPEST} deep")
    return (*path, key)


def _value(value: Any, path: tuple[str, ...]) -> str:
    if _is_table(value, path):
        return _text(_csv(value, path))
    if hasattr(value, "__array__") and not hasattr(value, "columns"):
        refuse_units(".".join(path), value)
        array = np.asarray(value)
        # A date or a duration would become a count of nanoseconds.
        value = (plain_floats(".".join(path), value) if array.dtype.kind in "mM" else array).tolist()
    match value:
        case bool():
            return str(value).lower()
        case int():
            return str(int(value))
        case float():
            return repr(float(value))
        case str() | os.PathLike():
            return _text(os.fsdecode(value))
        case Mapping():
            entries = [(_inside(path, key), entry) for key, entry in value.items()]
            return "{" + ", ".join(f"{_key(inner[-1])} = {_value(entry, inner)}" for inner, entry in entries) + "}"
        case list() | tuple() | range():
            return "[" + ", ".join(_value(item, _inside(path, str(n))) for n, item in enumerate(value, 1)) + "]"
    raise InputError(
        f"`{'.'.join(path)}` is of the type {type(value).__name__}: "
        "give a number, text, a path, an array, a list or a dictionary"
    )


def _is_table(value: Any, path: tuple[str, ...]) -> bool:
    """Whether `value` is a data frame or a dictionary of arrays, in a place where a table goes."""
    if path[-1] not in TABLE_KEYS:
        return False
    if isinstance(value, Mapping):
        return all(hasattr(column, "__len__") and not isinstance(column, str | Mapping) for column in value.values())
    return hasattr(value, "columns")


def _csv(table: Any, path: tuple[str, ...]) -> str:
    columns = [plain_floats(".".join((*path, str(name))), table[name]) for name in table]
    if not columns or any(column.ndim != 1 or not 0 < len(column) == len(columns[0]) for column in columns):
        shapes = ", ".join(f"{name} {column.shape}" for name, column in zip(table, columns, strict=True))
        raise InputError(f"`{'.'.join(path)}` needs columns of one length, and has {shapes or 'none'}")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(table), *np.column_stack(columns).tolist()])
    return text.getvalue()


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _quoted(key)


def _text(text: str) -> str:
    """Lines stay lines, so that an error in a table shows its row."""
    is_plain = "'" not in text and text.replace("\n", "").isprintable()
    return f"'''\n{text}'''" if "\n" in text and is_plain else _quoted(text)


def _quoted(text: str) -> str:
    return '"' + re.sub(r'["\\\x00-\x1f\x7f\ud800-\udfff]', lambda found: f"\\u{ord(found[0]):04x}", text) + '"'
