"""The homology of complexes, meshes and pairs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from dec import Chain, CochainComplex, CubicalComplex, DataError, Mesh, SimplicialComplex, plugins
from dec.algebra.chains import Term
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, mask_of
from dec.mesh.mesh import Facets
from topology.cycles.boundary_bases import on_boundary
from topology.groups.coefficients import with_small_coefficients
from topology.groups.homology import Bases, Homology, HomologyMethod
from topology.groups.inclusions import Inclusion, Space, complex_of


def homology(space: Space, relative: Facets | Space = None, method: str = "reduction") -> Homology:
    """The integer homology of a complex or a mesh.

    `relative` is True for the boundary, patch names, or a part that `included` can find: a
    subcomplex or a submesh. Relative cycles may end on it, and relative cocycles vanish on it.

    For a mesh that fills its space, the absolute cycles of degree n - 1 are the walls of the
    cavities, with the domain's outward normal. In 3D those of degree 1 are short loops on the
    boundary, each right-handed about an axis whose largest component is positive.
    """
    compute: HomologyMethod = plugins.get("homology", method)
    pair, mesh = relative_pair(space, relative), space if isinstance(space, Mesh) else None
    found = compute(pair.relative)
    free, torsion = (
        partial(with_small_coefficients, f) for f in (found.bases, found.torsion_bases)
    )
    H = Homology(pair.relative, found.betti, found.torsion, free, torsion, found.filling)
    if pair.relative is not pair.whole:
        free, torsion = (partial(_on_whole, pair, f) for f in (H.bases, H.torsion_bases))
        filling = partial(_filling_on_whole, H, pair)
        return Homology(pair, H.betti, H.torsion, free, torsion, filling, mesh=mesh)
    bases = partial(on_boundary, H, mesh) if mesh and mesh.is_embedded else H.bases
    return Homology(pair, H.betti, H.torsion, bases, H.torsion_bases, H.filling, mesh=mesh)


def relative_pair(space: Space, relative: Facets | Space) -> Pair:
    """A complex or a mesh's complex, with the part that `relative` names."""
    K = complex_of(space)
    if isinstance(relative, CochainComplex | Mesh):
        images = Inclusion(relative, space).images
        return Pair(K, [mask_of(images[k].cells, size) for k, size in enumerate(K.sizes)])
    if isinstance(space, Mesh):
        return space.pair(relative)
    if isinstance(relative, np.bool_):
        relative = bool(relative)
    if relative is None or relative is False:
        return Pair(K)
    if relative is True and isinstance(K, SimplicialComplex | CubicalComplex):
        return Pair(K, K.closure(K.dim - 1, K.boundary_facets))
    raise DataError(
        f"homology of {K} cannot be relative to {relative!r}. For a mesh give True, patch names or "
        "a submesh; for a simplicial or cubical complex True or a smaller one of its kind; and for "
        "any complex a dec.Subcomplex."
    )


def _extended(term: Term, pair: Pair, kept: Array) -> Term:
    return term.on(pair.whole, term.degree, kept[term.support], term.coefficients)


def _on_whole(pair: Pair, find: Callable[[int], Bases], k: int) -> Bases:
    """Bases of the complex of a pair, as chains and cochains on the whole complex."""
    (chains, cochains), kept = find(k), pair.kept(k)
    return [_extended(c, pair, kept) for c in chains], [_extended(w, pair, kept) for w in cochains]


def _filling_on_whole(H: Homology, pair: Pair, cycle: Chain) -> Chain:
    k = cycle.degree
    chain = H.filling(Chain(pair.relative, k, pair.restrict(k, cycle.values)))
    return _extended(chain, pair, pair.kept(k + 1))
