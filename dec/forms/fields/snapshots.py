"""Users' functions as they are now, for results that call them later."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import CellType, FunctionType
from typing import Any

import numpy as np

from dec.arrays.tables import Array
from dec.errors import DataError
from dec.forms.fields.cellwise import CellwiseField
from dec.mesh.mesh import Mesh

_PROBES = 64


def snapshot(mesh: Mesh, field: Any, name: str, cells: Array | None = None) -> Any:
    """A field whose functions keep their values when a loop goes on and rebinds their variables.

    A field that has no function is returned itself.
    """
    if isinstance(field, Mapping):
        parts = {r: snapshot(mesh, f, name, mesh.regions[r]) for r, f in field.items()}
        return field if all(parts[r] is field[r] for r in field) else parts
    cells = np.arange(len(mesh.cells)) if cells is None else cells
    is_written = hasattr(field, "free_symbols") or hasattr(field, "as_field")
    if not callable(field) or is_written or isinstance(field, CellwiseField) or not len(cells):
        return field
    # The weights are uneven, so that no probe falls on a line of symmetry.
    weights = np.sqrt(np.arange(2, mesh.dim + 3))
    probes = (
        weights
        / weights.sum()
        @ mesh.corners(mesh.dim, np.resize(cells[:: len(cells) // _PROBES or 1], _PROBES))
    )
    return _Snapshot(field, _detached(field), probes, np.array(field(probes.copy())), name)


@dataclass(frozen=True, eq=False)
class _Snapshot:
    """A function with some of its values, by which a change inside an object shows."""

    original: Callable[[Array], Any]
    function: Callable[[Array], Any]
    probes: Array
    values: Array
    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        # Only the original has a name that pickle can find.
        return _Snapshot, (self.original, self.original, self.probes, self.values, self.name)

    def __call__(self, points: Array) -> Any:
        if not np.array_equal(self.function(self.probes.copy()), self.values):
            raise DataError(
                f"the function for {self.name} gives other values now than in the solve, for "
                "something that it reads has changed. Read the fields before the change, or give "
                "each problem a function with its own copy of the data."
            )
        return self.function(points)


def _detached(function: Any) -> Any:
    """A copy of a plain function, with copies of the bindings of its free variables."""
    if not isinstance(function, FunctionType):
        return function
    cells = tuple(CellType() for _ in function.__closure__ or ())
    for new, old in zip(cells, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            new.cell_contents = old.cell_contents
    names = dict(function.__globals__)
    copy = FunctionType(function.__code__, names, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy
