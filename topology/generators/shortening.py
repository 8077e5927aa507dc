"""`shorten`: smaller cycles of the same class."""

from collections.abc import Iterable
from typing import overload

import numpy as np

from dec import Chain, CochainComplex, DataError, Mesh, SimplicialComplex
from dec.algebra.chains import Term
from dec.algebra.pairs import Pair
from dec.errors import counted, unknown
from dec.mesh.mesh import Facets
from topology.generators.circuits import ends_of
from topology.generators.curves import Curves
from topology.generators.hypersurfaces import Hypersurfaces, oriented_sides
from topology.generators.programs import by_linear_programs
from topology.generators.weights import whole
from topology.spaces import homology, relative_pair


@overload
def shorten(
    space: CochainComplex | Mesh,
    cycle: Chain,
    by: str | None = None,
    relative: Facets | SimplicialComplex = None,
) -> Chain: ...
@overload
def shorten(
    space: CochainComplex | Mesh,
    cycle: Iterable[Chain],
    by: str | None = None,
    relative: Facets | SimplicialComplex = None,
) -> list[Chain]: ...
def shorten(
    space: CochainComplex | Mesh,
    cycle: Chain | Iterable[Chain],
    by: str | None = None,
    relative: Facets | SimplicialComplex = None,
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

    pair = relative_pair(space, relative)
    cycles = [_relative_cycle(whole(chain, "shorten"), pair) for chain in cycle]
    for k in {c.degree for c in cycles}:
        kept, places = pair.kept(k), [i for i, c in enumerate(cycles) if c.degree == k]
        weights = np.ones(len(kept))
        if isinstance(space, Mesh) and by != "edges":
            weights = space.volumes(k)[kept]
        curves = surfaces = None
        if k == 1 and (ends := ends_of(pair.relative.d(0))) is not None:
            cocycles = [_restricted(z, pair) for z in homology(space, relative).cocycles(1)]
            curves = Curves(pair.relative, ends, weights, cocycles)
        if k == space.dim - 1 and (sides := oriented_sides(space, pair)) is not None:
            surfaces = Hypersurfaces(pair.relative, sides, weights, len(places))
        for i in places:
            short, is_sure = curves(cycles[i]) if curves else (cycles[i], False)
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


def _relative_cycle(chain: Chain, pair: Pair) -> Chain:
    if not chain.complex.matches(pair.whole):
        raise DataError(
            f"the cycle is on {chain.complex}, and the space is another, {pair.whole}. Give the "
            "mesh or complex that the cycle was made on."
        )
    rim = chain.boundary().support
    if len(loose := rim[~pair.mask(chain.degree - 1)[rim]]):
        raise DataError(
            f"the chain is not a cycle: its boundary has {counted(len(loose), 'cell')} of degree "
            f"{chain.degree - 1}, the first with the number {loose[0]}. Close it, or give the part "
            "on which it ends as `relative`."
        )
    return _restricted(Chain.on(pair.whole, chain.degree, chain.support, chain.coefficients), pair)
