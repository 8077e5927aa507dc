"""Problem files: the arguments of `CurlDiv` and `solve`, in TOML."""

import inspect
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import dec
from dec import DataError
from dec.errors import unknown
from dec.io.files import as_utf8, decoded, why_unreadable
from schemes.manufactured import manufactured
from schemes.problem import CurlDiv
from schemes.solving import options_of, solve

_PROBLEM_KEYS = tuple(inspect.signature(CurlDiv).parameters)
_SOLVE_KEYS = {"scheme": str, "order": int, "solver": str}


def read_problem(path: Path, overrides: Mapping[str, Any]) -> tuple[CurlDiv, dict[str, Any]]:
    """The problem in a file, and the arguments for `solve`. `overrides` replace the file's keys."""
    try:
        table = _table(path) | dict(overrides)
        keys = _checked_keys(table)
        arguments = {key: table.pop(key) for key in _PROBLEM_KEYS if key in table}
        arguments["mesh"] = dec.read(_mesh_path(path.parent, arguments.get("mesh")))
        _check_tables(arguments, keys)
        return _problem(arguments), table
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def _problem(arguments: dict[str, Any]) -> CurlDiv:
    """A file that has the exact field and no data gets the data that the field calls for."""
    part = arguments.get("tangential")
    names = part if isinstance(part, list) else [part]
    is_part = part is None or part is True or all(n in arguments["mesh"].patches for n in names)
    if (
        "exact" in arguments
        and is_part
        and {*arguments} <= {"mesh", "exact", "material", "tangential"}
    ):
        return manufactured(field=arguments.pop("exact"), **arguments)
    return CurlDiv(**arguments)


def _table(path: Path) -> dict[str, Any]:
    try:
        text = decoded(as_utf8(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise DataError(why_unreadable(path, error)) from None
    if text.lstrip().startswith("$MeshFormat"):
        raise DataError(f'this is a mesh. Write a problem file with the line mesh = "{path.name}".')
    text = re.sub(r"\r\n?", "\n", text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1 if number else -1].strip()[:100]
        raise DataError(f"this is not valid TOML: {error}, in `{line}`. {_remedy(line)}") from None


def _remedy(line: str) -> str:
    if "\\" in line:
        return "Write paths with / in place of \\."
    if re.search(r"[^\S \t]", line):
        return "The line has a no-break or other special space. Type a plain one."
    if re.search("[“”„‘’]", line):
        return 'Use straight quotes: ".'
    if re.search(r"=\s*-?(\d+,\d|\.\d|\d+\.(?!\d))", line):
        return "Write decimals with a point, and a digit on each side: 0.5 or 1.0."
    return "Formulas, paths and names with spaces or accents need quotes, and a key stands once."


def _checked_keys(table: Mapping[str, Any]) -> set[str]:
    """All the keys that the file could have, once those that it has are among them."""
    for key, kind in _SOLVE_KEYS.items():
        if key in table and type(table[key]) is not kind:
            wanted = "a name in quotes" if kind is str else "a whole number"
            raise DataError(f"{key} must be {wanted}, not {table[key]!r}.")
    options = options_of(table.get("scheme", inspect.signature(solve).parameters["scheme"].default))
    known = {*_PROBLEM_KEYS, *_SOLVE_KEYS, *(options or ())}
    for key in table:
        if key not in known and options is not None:
            raise DataError(unknown("key", key, known))
    return known


def _check_tables(arguments: Mapping[str, Any], keys: set[str]) -> None:
    """In TOML, a key below a [heading] belongs to that table, which is easy to overlook."""
    mesh = arguments["mesh"]
    for name, value in arguments.items():
        for key in value if isinstance(value, dict) else ():
            if key in keys and key not in mesh.regions and key not in mesh.patches:
                raise DataError(
                    f"{key} stands in the table [{name}]. Move it above the first table."
                )


def _mesh_path(folder: Path, given: Any) -> Path:
    if not isinstance(given, str) or not given:
        raise DataError('name the mesh file above the first table, as in mesh = "model.msh".')
    if not given.isprintable():
        raise DataError(f"in the path {given!r}, a \\ was read as an escape. Write / in its place.")
    return folder / given.replace("\\", "/")
