"""The text of a problem file, and the line in it that an error is about."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dec import DataError
from dec.io.files import as_utf8, decoded, why_unreadable
from dec.io.gmsh_reader import is_gmsh
from dec.io.text import plain

MAX_SIZE = 2**22


@contextmanager
def located(path: Path, overridden: Container[str] = ()) -> Iterator[None]:
    """Put the problem file, and the line of its `key`, before a `DataError` that the block raises.

    Fields are sampled, and conditions counted, only when a problem is solved. The lines of keys
    that are `overridden` are never blamed.
    """
    try:
        yield
    except DataError as error:
        number = 0
        with suppress(DataError):  # a pipe cannot be read twice
            if error.key and error.key[0] not in overridden and path.is_file():
                number = _line_of(error.key, text_of(path))
        line = f"line {number}: " if number else ""
        raise DataError(f"{path}: {line}{error}", key=error.key) from None


def _line_of(key: tuple[str, ...], text: str) -> int:
    """The first line that reaches farthest along a path of keys, or 0."""
    best, table, owner = (0, 0), "", ""
    first, *rest = (unicodedata.normalize("NFC", str(name)) for name in key)
    for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1):
        line = re.sub(r"(^|\s)#.*", "", line)
        if heading := re.fullmatch(r"""\s*\[+\s*["']?([A-Za-z_]+)[^,]*\]\s*""", line):
            table, owner = line, heading[1]
        elif not table and (start := re.match(r"""\s*["']?(\w+)["']?\s*[=.]""", line)):
            owner = start[1]
        if owner == first:
            names = (rf"""(?:^|[{{,.\[])\s*["']?{re.escape(name)}["']?\s*[=.\]]""" for name in rest)
            found = [bool(re.search(name, f"{table},{line}")) for name in names]
            best = max(best, ([*found, False].index(False) + 1, -number))
    return -best[1]


def text_of(path: Path) -> str:
    """The text of a problem file, in any encoding."""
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


def table_of(text: str) -> dict[str, Any]:
    """The table in a text, or an error with the line and the remedy."""
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        number = re.search(r"at line (\d+)", str(error))
        line = (
            text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
        ).strip()[:100]
        raise DataError(f"this is not valid TOML: {error}, in `{line}`. {_remedy(line)}") from None
    _require_finite(table)
    return table


def _require_finite(value: Any) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise DataError(f"{str(value)!r} is not a finite number. Give one.")
    for part in value if isinstance(value, list) else ():
        _require_finite(part)
    for key, part in value.items() if isinstance(value, dict) else ():
        try:
            _require_finite(part)
        except DataError as error:
            raise DataError(error, key=[key, *error.key]) from None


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
