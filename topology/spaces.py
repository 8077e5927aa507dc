"""The homology of complexes, meshes and pairs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from dec import Chain, Cochain, CochainComplex, DataError, Mesh, SimplicialComplex, plugins
from dec.algebra.pairs import Pair
from dec.arrays import Array, mask_of
from dec.mesh.mesh import Facets
from topology.boundary_bases import on_boundary
from topology.groups import Bases, Homology, HomologyMethod


def homology(
    space: CochainComplex | Mesh,
    relative: Facets | SimplicialComplex = None,
    method: str = "reduction",
) -> Homology:
    """The integer homology of a complex or a mesh.

    `relative` is True for the boundary, patch names, or a subcomplex. Relative cycles may end on
    that part, and relative cocycles vanish on it.

    For a mesh that fills its space, the absolute cycles of degree n - 1 are the walls of the
    cavities, with the domain's outward normal. In 3D those of degree 1 are short loops on the
    boundary, each right-handed about an axis whose largest component is positive.
    """
    compute: HomologyMethod = plugins.get("homology", method)
    if not isinstance(space, CochainComplex | Mesh):
        raise DataError(
            f"homology needs a complex or a mesh, not {type(space).__name__}. Make one with "
            "dec.SimplicialComplex(facets) or dec.read(path)."
        )
    pair = _pair(space, relative)
    H = compute(pair.relative)
    if pair.relative is not pair.whole:
        return Homology(H.betti, H.torsion, partial(_extended, H, pair))
    if isinstance(space, Mesh) and space.is_embedded:
        return Homology(H.betti, H.torsion, partial(on_boundary, H, space))
    return H


def _pair(space: CochainComplex | Mesh, relative: Facets | SimplicialComplex) -> Pair:
    K = space.complex if isinstance(space, Mesh) else space
    if isinstance(relative, SimplicialComplex) and isinstance(K, SimplicialComplex):
        return Pair(K, _masks(K, relative))
    if isinstance(space, Mesh) and not isinstance(relative, CochainComplex | Mesh):
        return space.pair(relative)
    if relative is None or relative is False:
        return Pair(K, [np.zeros(size, bool) for size in K.sizes])
    if relative is True and isinstance(K, SimplicialComplex):
        return Pair(K, K.closure(K.dim - 1, K.boundary_facets))
    raise DataError(
        f"homology of {K} cannot be relative to {relative!r}. For a mesh give True or patch names, "
        "and for a simplicial complex True or a SimplicialComplex on the same vertex numbers."
    )


def _masks(K: SimplicialComplex, A: SimplicialComplex) -> Sequence[Array]:
    found = [K.index(A.simplices(k)) for k in range(max(K.dim, A.dim) + 1)]
    for k, numbers in enumerate(found):
        if (numbers < 0).any():
            raise DataError(
                f"the simplex {A.simplices(k)[numbers < 0][0].tolist()} is not in the complex, so "
                "`relative` is not a subcomplex. Use the same vertex numbers in both."
            )
    return [mask_of(numbers, size) for numbers, size in zip(found, K.sizes, strict=False)]


def _extended(H: Homology, pair: Pair, k: int) -> Bases:
    K, kept = pair.whole, pair.kept(k)
    cycles = [Chain.on(K, k, kept[c.support], c.coefficients) for c in H.cycles(k)]
    return cycles, [Cochain.on(K, k, kept[z.support], z.coefficients) for z in H.cocycles(k)]
