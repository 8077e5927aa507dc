"""Problem files: the arguments of a `problem` plugin and of `solve`, in TOML."""

import inspect
import unicodedata
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import dec
from dec import DataError
from dec.errors import unknown
from schemes.commands.toml_errors import located, table_of, text_of
from schemes.problems.protocol import Problem
from schemes.problems.solving import options_of

_TYPED_KEYS = {"problem": str, "scheme": str, "order": int, "solver": str, "glue": bool}
_TYPES = {str: "a name in quotes", int: "a whole number", bool: "true or false"}


def read_problem(path: Path, overrides: Mapping[str, Any]) -> tuple[Problem, dict[str, Any]]:
    """The problem in a file, and the arguments for `solve`. `overrides` replace the file's keys."""
    with located(path, overrides):
        table = table_of(text_of(path)) | dict(overrides)
        for key, kind in _TYPED_KEYS.items():
            if key in table and type(table[key]) is not kind:
                raise DataError(f"{key} must be {_TYPES[kind]}, not {table[key]!r}.", key=[key])
        plugin = dec.plugins.get("problem", table.pop("problem", "curl-div"))
        own = inspect.signature(plugin).parameters
        keys = _checked_keys(table, own, table.get("scheme", plugin.default_scheme))
        arguments = {key: table.pop(key) for key in own if key in table}
        mesh = dec.read(_mesh_path(path.parent, arguments.get("mesh")))
        arguments["mesh"] = _glued(mesh) if table.pop("glue", False) else mesh
        _check_tables(arguments, keys)
        return getattr(plugin, "from_table", plugin)(**_spelt_as_in_mesh(arguments)), table


def _glued(mesh: dec.Mesh) -> dec.Mesh:
    if not len(mesh.periodic_pairs):
        raise DataError(
            "glue needs periodic pairs, and the mesh file has none. Declare them in Gmsh (Periodic "
            "Curve, Periodic Surface).",
            key=["glue"],
        )
    try:
        return mesh.glue()
    except dec.MeshError as error:
        raise DataError(f"glue: {error}", key=["glue"]) from None


def _checked_keys(table: Mapping[str, Any], own: Iterable[str], scheme: str) -> set[str]:
    """All the keys that the file could have, once those that it has are among them."""
    options = options_of(scheme)
    known = {*own, *_TYPED_KEYS, *(options or ())}
    for key in table:
        if key not in known and options is not None:
            owners = [s for s in dec.plugins.names("scheme") if key in (options_of(s) or ())]
            if owners:
                raise DataError(
                    f"this scheme has no option {key!r}. Choose the scheme "
                    f"{' or '.join(map(repr, owners))}, or leave the key out.",
                    key=[key],
                )
            raise DataError(unknown("key", key, known), key=[key])
    return known


def _check_tables(arguments: Mapping[str, Any], keys: set[str]) -> None:
    """In TOML, a key below a [heading] belongs to that table, which is easy to overlook."""
    mesh = arguments["mesh"]
    for name, value in arguments.items():
        for key in value if isinstance(value, dict) else ():
            if key in keys and key not in mesh.regions and key not in mesh.patches:
                raise DataError(
                    f"{key} stands in the table [{name}]. Move it above the first table.",
                    key=[name, key],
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
