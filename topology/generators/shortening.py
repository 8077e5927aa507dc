"""`shorten`: smaller cycles of the same class."""

from collections.abc import Iterable
from typing import overload

import numpy as np

from dec import Chain, CochainComplex, DataError, Mesh
from dec.algebra.chains import Term
from dec.algebra.integers import largest
from dec.algebra.pairs import Pair
from dec.errors import unknown
from dec.mesh.mesh import Facets
from topology.generators.circuits import ends_of
from topology.generators.curves import Curves
from topology.generators.hypersurfaces import Hypersurfaces, oriented_sides
from topology.generators.programs import by_linear_programs
from topology.generators.weights import whole
from topology.groups.classes import as_cycle
from topology.groups.inclusions import Space
from topology.spaces import homology, relative_pair

_MOST_BITS = 512  # sizes are floats


@overload
def shorten(
    space: Space,
    cycle: Chain,
    by: str | None = None,
    relative: Facets | Space = None,
) -> Chain: ...
@overload
def shorten(
    space: Space,
    cycle: Iterable[Chain],
    by: str | None = None,
    relative: Facets | Space = None,
) -> list[Chain]: ...
def shorten(
    space: Space,
    cycle: Chain | Iterable[Chain],
    by: str | None = None,
    relative: Facets | Space = None,
) -> Chain | list[Chain]:
    """A cycle of the same class, torsion included, that is no larger and mostly far smaller.

    `by` is "length", the default on a mesh, or "edges". In higher degrees these stand for the area
    and the number of cells. `relative` is as for `homology`: the ends of a relative cycle may slide
    on that part. A list of cycles gives a list, and shares the set-up.
    """
    if not isinstance(space, CochainComplex | Mesh):
        raise DataError(
            f"shorten needs a mesh or a complex, and then the cycle, not {type(space).__name__}."
        )
    if by not in (None, "length", "edges"):
        raise DataError(unknown("measure", by, ("length", "edges")))
    if by == "length" and not isinstance(space, Mesh):
        raise DataError('a complex has no lengths. Give the mesh, or shorten by="edges".')
    if not isinstance(cycle, Iterable):
        return shorten(space, [cycle], by, relative)[0]

    pair, mesh = relative_pair(space, relative), space if isinstance(space, Mesh) else None
    cycles = [as_cycle(whole(chain, "shorten"), pair, mesh) for chain in cycle]
    if any(largest(c.coefficients).bit_length() > _MOST_BITS for c in cycles):
        raise DataError(f"shorten takes coefficients of up to {_MOST_BITS} bits. Divide the cycle.")
    for k in {c.degree for c in cycles if len(c.support)}:
        kept, places = pair.kept(k), [i for i, c in enumerate(cycles) if c.degree == k]
        weights = mesh.volumes(k)[kept] if mesh and by != "edges" else np.ones(len(kept))
        curves = surfaces = None
        if k == 1 and (ends := ends_of(pair.relative.d(0))) is not None:
            cocycles = [_restricted(z, pair) for z in homology(space, relative).cocycles(1)]
            curves = Curves(pair.relative, ends, weights, cocycles)
        if k == space.dim - 1 and (sides := oriented_sides(space, pair)) is not None:
            surfaces = Hypersurfaces(pair.relative, sides, weights, len(places))
        for i in places:
            short = _restricted(cycles[i], pair)
            short, is_sure = curves(short) if curves else (short, False)
            if surfaces:
                short = surfaces(short)
            elif not is_sure:
                short = by_linear_programs(short, weights)
            cycles[i] = Chain.on(pair.whole, k, kept[short.support], short.coefficients)
    return cycles


def _restricted(term: Term, pair: Pair) -> Term:
    if pair.relative is pair.whole:
        return term
    is_kept = ~pair.mask(term.degree)[term.support]
    cells = np.searchsorted(pair.kept(term.degree), term.support[is_kept])
    return term.on(pair.relative, term.degree, cells, term.coefficients[is_kept])
