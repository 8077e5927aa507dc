"""Problem files: the arguments of `CurlDiv` and `solve`, in TOML."""

import inspect
import math
import re
import tomllib
import unicodedata
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import dec
from dec import DataError
from dec.errors import unknown
from dec.io.files import as_utf8, decoded, why_unreadable
from dec.io.gmsh_reader import is_gmsh
from dec.io.text import plain
from schemes.manufactured import manufactured
from schemes.problem import CurlDiv
from schemes.solving import options_of, solve

MAX_SIZE = 2**22
_NOT_TOML = "this is not valid TOML"
_PROBLEM_KEYS = tuple(inspect.signature(CurlDiv).parameters)
_TYPED_KEYS = {"scheme": str, "order": int, "solver": str, "glue": bool}
_TYPES = {str: "a name in quotes", int: "a whole number", bool: "true or false"}
_QUOTED = r"(?<!\w)'(.+?)'(?!\w)"


def read_problem(path: Path, overrides: Mapping[str, Any]) -> tuple[CurlDiv, dict[str, Any]]:
    """The problem in a file, and the arguments for `solve`. `overrides` replace the file's keys."""
    with located(path, overrides):
        table = _table(_text(path)) | dict(overrides)
        keys = _checked_keys(table)
        arguments = {key: table.pop(key) for key in _PROBLEM_KEYS if key in table}
        mesh = dec.read(_mesh_path(path.parent, arguments.get("mesh")))
        arguments["mesh"] = _glued(mesh) if table.pop("glue", False) else mesh
        _check_tables(arguments, keys)
        return _problem(_spelt_as_in_mesh(arguments)), table


@contextmanager
def located(path: Path, overridden: Container[str] = ()) -> Iterator[None]:
    """Put the problem file, and the line at fault, before a `DataError` that the block raises.

    Fields are sampled, and conditions counted, only when a problem is solved. The lines of keys
    that are `overridden` are never blamed.
    """
    try:
        yield
    except DataError as error:
        lines = []
        with suppress(DataError):
            text = _text(path) if path.is_file() else ""  # a pipe cannot be read twice
            lines = [line for line in _lines(text) if line.key not in overridden]
        number = _line_of(str(error), lines)
        raise DataError(f"{path}: {f'line {number}: ' if number else ''}{error}") from None


class _Line(NamedTuple):
    """A line without its comment, and the key of the file to whose value it belongs."""

    number: int
    key: str
    text: str


def _lines(text: str) -> Iterator[_Line]:
    key, is_in_table = "", False
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"""\s*\[+\s*["']?([A-Za-z_]+)[^,]*\]\s*(#|$)""", line):
            key, is_in_table = heading[1], True
        elif not is_in_table and (start := re.match(r"""\s*["']?(\w+)["']?\s*[=.]""", line)):
            key = start[1]
        yield _Line(number, key, re.sub(r"(^|\s)#.*", "", line))


def _line_of(message: str, lines: list[_Line]) -> int:
    """The line with the formula or name that a message quotes, or with the key that it speaks of.

    It is 0 if there is none. One name may stand under several keys, so that key is searched first.
    """
    if message.startswith(_NOT_TOML):
        return 0
    fault = re.split(" Did you| Choose| Give", message)[0]
    quoted = re.findall(_QUOTED, fault)
    words = re.findall(r"\w+", re.sub(_QUOTED, "", re.sub("^the field", "exact", fault)))
    keys = {line.key for line in lines} - {"mesh"}
    key = next((word for word in words if word in keys), None)
    # A long formula is cut short in the message.
    patterns = [re.escape(q[:-3]) for q in quoted if q.endswith("...")]
    for name in (*reversed(quoted), *words[:3], *([key] if key else [])):
        patterns.append(rf"(?:^|[{{,.\[=])\s*[\"']?{re.escape(name)}[\"']?\s*(?:[=\].,}}]|$)")
    lines = sorted(lines, key=lambda line: line.key != key)
    return next((line.number for p in patterns for line in lines if re.search(p, line.text)), 0)


def _glued(mesh: dec.Mesh) -> dec.Mesh:
    if not len(mesh.periodic_pairs):
        raise DataError(
            "glue needs periodic pairs, and the mesh file has none. Declare them in Gmsh (Periodic "
            "Curve, Periodic Surface)."
        )
    try:
        return mesh.glue()
    except dec.MeshError as error:
        raise DataError(f"glue: {error}") from None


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


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SIZE + 1)
    except (OSError, ValueError) as error:
        raise DataError(why_unreadable(path, error)) from None
    if is_gmsh(as_utf8(data)):
        raise DataError(f'this is a mesh. Write a problem file with the line mesh = "{path.name}".')
    if len(data) > MAX_SIZE:
        raise DataError(f"a problem file has at most {MAX_SIZE:,} bytes. Is this another file?")
    return decoded(plain(data))


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=_finite)
    except (ValueError, RecursionError) as error:
        number = re.search(r"at line (\d+)", str(error))
        line = (
            text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
        ).strip()[:100]
        raise DataError(f"{_NOT_TOML}: {error}, in `{line}`. {_remedy(line)}") from None


def _finite(word: str) -> float:
    if not math.isfinite(number := float(word)):
        raise DataError(f"{word!r} is not a finite number. Give one.")
    return number


def _remedy(line: str) -> str:
    if "\\" in line:
        return "Write paths with / in place of \\."
    if re.search(r"[^\S \t]", line):
        return "The line has a no-break or other special space. Type a plain one."
    if re.search("[“”„‘’]", line):
        return 'Use straight quotes: ".'
    if "=" not in line and not line.startswith(("[", "]", '"')):
        return "A line is key = value, a [table] or a # comment."
    if line.count("{") > line.count("}"):
        return "A table in braces ends on its own line. For a long one, use a [heading]."
    if re.search("[−–‐‑]", line):
        return "Outside quotes, a minus is the plain -."
    if re.search(r"[=\[,]\s*[-+]?(?i:nan|inf)", line):
        return "Give a finite number."
    if re.search(r"=\s*(True|False)\b", line):
        return "Write true and false in lower case."
    if re.search(r"(^|\s)(//|;|%)|;$", line):
        return "A comment starts with #, and nothing ends a line."
    if re.search(r"[=\[,]\s*-?(\d+,\d+\s*(?:$|[}#]|, *[^\W\d])|\.\d|\d+\.(?!\d))", line):
        return "Write decimals with a point, and a digit on each side: 0.5 or 1.0."
    return "Formulas, paths and names with spaces or accents need quotes, and a key stands once."


def _checked_keys(table: Mapping[str, Any]) -> set[str]:
    """All the keys that the file could have, once those that it has are among them."""
    for key, kind in _TYPED_KEYS.items():
        if key in table and type(table[key]) is not kind:
            raise DataError(f"{key} must be {_TYPES[kind]}, not {table[key]!r}.")
    options = options_of(table.get("scheme", inspect.signature(solve).parameters["scheme"].default))
    known = {*_PROBLEM_KEYS, *_TYPED_KEYS, *(options or ())}
    for key in table:
        if key not in known and options is not None:
            owners = [s for s in dec.plugins.names("scheme") if key in (options_of(s) or ())]
            if owners:
                raise DataError(
                    f"this scheme has no option {key!r}. Choose the scheme "
                    f"{' or '.join(map(repr, owners))}, or leave the key out."
                )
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


def _spelt_as_in_mesh(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Unicode has two codes for a letter with an accent, and systems differ in which they save."""
    composed = partial(unicodedata.normalize, "NFC")
    names = {composed(n): n for n in (*arguments["mesh"].regions, *arguments["mesh"].patches)}
    return {
        key: {names.get(composed(name), name): entry for name, entry in value.items()}
        if isinstance(value, dict)
        else value
        for key, value in arguments.items()
    }


def _mesh_path(folder: Path, given: Any) -> Path:
    if not isinstance(given, str) or not given:
        raise DataError('name the mesh file above the first table, as in mesh = "model.msh".')
    if not given.isprintable():
        raise DataError(f"in the path {given!r}, a \\ was read as an escape. Write / in its place.")
    return folder / given.replace("\\", "/")
