"""Totals of a current, as equations A c = b on its class c.

The classes are those of H²(conductor, wall), on the basis of its cocycles. Each cocycle is a unit
of current that runs round a loop, or from terminal to terminal.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from dec import Chain, Cochain, DataError, DeRham
from dec.arrays.tables import Array, is_number
from dec.errors import counted
from dec.forms.fields import formulas
from schemes.potentials import conditions
from schemes.sources.conductors import Conductor
from topology import homology

_PAIRS = "Give a (section, total) pair for each, where a section is a patch that cuts across it"


def amount(total: Any) -> float:
    """A number, or the value of a formula with no coordinates."""
    value = formulas.parse(total, 0).evaluate(np.zeros(0)) if isinstance(total, str) else total
    if not is_number(value):
        raise DataError(f"a total current must be a finite number, not {total!r}.")
    return float(value)


def overall(conductor: Conductor, total: Any) -> tuple[Array, Array]:
    """The equation of one total: between the terminals, or round the only loop in either sense."""
    b = np.array([amount(total)])
    if conductor.terminals:
        _require_joined(conductor)
        mesh, outlet = conductor.mesh, conductor.terminals[1]
        section = Chain.on(mesh.complex, 2, outlet, mesh.outward[outlet])
        return np.array([[z(section) for z in _cocycles(conductor)]], float), b
    loops, parts = len(_loops(conductor)), conductor.part_of_cell.max() + 1
    if parts > 1:
        raise DataError(
            f"{conductor.name} has {parts} separate parts, with {counted(loops, 'loop')} in all. "
            f"{_PAIRS}. If each part is one ring with the same total, an axis is enough."
        )
    if loops > 1:
        raise DataError(
            f"{conductor.name} has {loops} loops, and one total does not tell how they share the "
            f"current. {_PAIRS}."
        )
    return np.ones((1, 1)), b


def by_section(conductor: Conductor, pairs: Iterable[Any]) -> tuple[Array, Array]:
    """The equations of (section, total) pairs, of which there must be one for each loop."""
    mesh, loops = conductor.mesh, _loops(conductor)
    items = list(pairs.items() if isinstance(pairs, Mapping) else pairs)
    listed = [_restricted(conductor, item) for item in items]
    given = conditions.parse(listed, "total", mesh, 2, mesh.pair(conductor.wall))
    if len(given) != len(loops):
        raise DataError(
            f"{conductor.name} has {counted(len(loops), 'loop')}, and the current is given through "
            f"{counted(len(given), 'section')}. {_PAIRS}."
        )
    sections, b = conditions.on_basis(given, list, DeRham(mesh).basis(2))
    A = conditions.classes(sections, loops)
    if (empty := np.flatnonzero(np.diff(A.indptr) == 0)).size:
        raise DataError(
            f"no current round {conductor.name} has a net total through the section "
            f"{items[empty[0]][0]!r}. It misses the loops, or cuts one both going and coming. Use "
            "a patch that cuts the conductor once."
        )
    conditions.require_independent(given, A)
    return A.toarray(), b


def _restricted(conductor: Conductor, item: Any) -> tuple[Chain, float]:
    whole = conductor.whole
    if isinstance(item, tuple | list) and len(item) == 2:
        section = whole.chain(item[0]) if isinstance(item[0], str) else item[0]
        is_surface = isinstance(section, Chain) and section.degree == 2
        if is_surface and section.complex.matches(whole.complex):
            return conductor.restricted(section), amount(item[1])
    raise DataError(
        f"{item!r} is not a (section, total) pair. A section is the name of a patch, or a Chain of "
        "the mesh's facets."
    )


def _cocycles(conductor: Conductor) -> list[Cochain]:
    return homology(conductor.mesh, conductor.wall).cocycles(2)


def _loops(conductor: Conductor) -> list[Cochain]:
    if loops := _cocycles(conductor):
        return loops
    raise DataError(
        f"{conductor.name} has no loop and no terminals, so no steady current can flow in it. Give "
        "terminals, the two patches on the mesh's boundary where the current enters and leaves, "
        "or a region that closes on itself."
    )


def _require_joined(conductor: Conductor) -> None:
    mesh, part = conductor.mesh, conductor.part_of_cell
    first, second = (part[mesh.incident_cells(2, facets)[0]] for facets in conductor.terminals)
    if (idle := np.flatnonzero(~np.isin(part, np.intersect1d(first, second)))).size:
        raise DataError(
            f"the part of {conductor.name} at {mesh.place(3, idle[0])} does not reach both "
            "terminals, so no current can flow in it. Join it to them, or leave it out."
        )
