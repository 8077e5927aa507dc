"""Where the cells of a part lie in the whole."""

from typing import NamedTuple, TypeAlias

import numpy as np

from dec import (
    Chain,
    CochainComplex,
    CubicalComplex,
    DataError,
    Mesh,
    SimplicialComplex,
    Subcomplex,
)
from dec.arrays.tables import Array, distinct_rows, mask_of
from dec.errors import place
from dec.mesh.orientation import parities

Space: TypeAlias = CochainComplex | Mesh


class Images(NamedTuple):
    """Cell i of the part is signs[i] times the cell cells[i] of the whole."""

    cells: Array
    signs: Array


def complex_of(space: Space) -> CochainComplex:
    """A complex itself, or that of a mesh."""
    if not isinstance(space, CochainComplex | Mesh):
        raise DataError(
            f"homology needs a complex or a mesh, not {type(space).__name__}. Make one with "
            "dec.SimplicialComplex(facets) or dec.read(path)."
        )
    return space.complex if isinstance(space, Mesh) else space


def included(chain: Chain, part: Space, whole: Space) -> Chain:
    """A chain on a part, as a chain on the whole.

    Meshes are matched by their coordinates, simplicial complexes by their vertex numbers, and
    cubical ones by their places in the grid. A `Subcomplex` knows its cells.
    """
    if not isinstance(chain, Chain) or not complex_of(part).matches(chain.complex):
        raise DataError(f"give a Chain on the part, {part}, and not {chain!r}.")
    return Inclusion(part, whole).forward(chain)


class Inclusion:
    """The chain map from a part into the whole. `images` has an entry for each degree."""

    def __init__(self, part: Space, whole: Space) -> None:
        self.part, self.whole = complex_of(part), complex_of(whole)
        nothing = Images(np.zeros(0, np.intp), np.zeros(0, np.int64))
        self.images = _images(part, whole) + [nothing] * (self.whole.dim - self.part.dim)

    def forward(self, chain: Chain) -> Chain:
        """A chain of the part, on the whole."""
        if not len(chain.support):
            return Chain.on(self.whole, chain.degree, [], 0)
        cells, signs = (array[chain.support] for array in self.images[chain.degree])
        return Chain.on(self.whole, chain.degree, cells, signs * chain.coefficients)

    def back(self, chain: Chain) -> Chain:
        """As much of a chain of the whole as lies in the part, on the part."""
        if not len(chain.support):
            return Chain.on(self.part, chain.degree, [], 0)
        cells, signs = self.images[chain.degree]
        return Chain(self.part, chain.degree, signs * chain.values[cells])


def _images(part: Space, whole: Space) -> list[Images]:
    A, K = complex_of(part), complex_of(whole)
    if A is not K:
        if isinstance(part, Mesh) and isinstance(whole, Mesh):
            return _of_simplices(part.complex, whole.complex, _same_points(part, whole), part)
        if isinstance(A, SimplicialComplex) and isinstance(K, SimplicialComplex):
            return _of_simplices(A, K, A.simplices(0)[:, 0], None)
        if isinstance(A, CubicalComplex) and isinstance(K, CubicalComplex) and A.dim == K.dim:
            return _of_cubes(A, K)
        if isinstance(A, Subcomplex):
            return _of_subcomplex(A, K)
        if not A.matches(K):
            raise DataError(
                f"there is no telling where {part} lies in {whole}. Give two meshes, two "
                "simplicial complexes, two cubical ones of one dimension, or a dec.Subcomplex."
            )
    return [_oriented_alike(np.arange(size)) for size in K.sizes]


def _oriented_alike(cells: Array) -> Images:
    return Images(cells, np.ones(len(cells), np.int64))


def _of_simplices(
    A: SimplicialComplex, K: SimplicialComplex, vertices: Array, mesh: Mesh | None
) -> list[Images]:
    """`vertices` has the number in K of each vertex of A."""
    images = []
    for k in range(A.dim + 1):
        rows = vertices[A.vertices(k)]
        cells = K.index(rows)
        if (absent := np.flatnonzero(cells < 0)).size:
            raise DataError(
                f"the {k}-simplex at {mesh.place(k, absent[0])} is not in the whole mesh, so the "
                "part is not a subcomplex. Take it from `submesh` or `boundary`, unmoved."
                if mesh
                else f"the simplex {rows[absent[0]].tolist()} is not in the complex, so the part "
                "is not a subcomplex. Use the same vertex numbers in both, or give two meshes."
            )
        images.append(Images(cells, parities(rows)))
    return images


def _same_points(part: Mesh, whole: Mesh) -> Array:
    """For each vertex of the part, the whole's vertex with the same coordinates, or -1."""
    for mesh in part, whole:
        mesh.require_coordinates("finding one mesh in another (a dec.Subcomplex needs none)")
    (theirs, numbers), (mine, own) = _used_points(whole), _used_points(part)
    if mine.shape[1] != theirs.shape[1]:
        raise DataError(
            f"the part has {mine.shape[1]} coordinates and the whole mesh {theirs.shape[1]}. "
            "Give both in one space."
        )
    distinct, places = distinct_rows(np.concatenate([theirs, mine]))
    sites = np.split(places, [len(theirs)])
    there, here = (np.bincount(site, minlength=len(distinct))[sites[1]] for site in sites)
    if (unclear := np.flatnonzero((there > 0) & (there != here))).size:
        raise DataError(
            f"at {place(mine[unclear[0]])} the part has {here[unclear[0]]} and the whole mesh "
            f"{there[unclear[0]]} vertices, so coordinates cannot match them. Merge the vertices, "
            "or give the part as dec.Subcomplex(mesh.complex, mesh.complex.closure(k, cells))."
        )
    # Vertices at one point, as on the two lips of a crack, are matched in their order.
    vertices, shared = np.full(len(mine), -1), np.flatnonzero(there)
    met = np.flatnonzero(np.isin(sites[0], sites[1]))
    in_order = met[np.argsort(sites[0][met], kind="stable")]
    vertices[shared[np.argsort(sites[1][shared], kind="stable")]] = numbers[in_order]
    first = np.unique(own, return_index=True)[1]
    vertices = vertices[first]
    _, kind, counts = np.unique(vertices, return_inverse=True, return_counts=True)
    if (split := first[(counts[kind] > 1) & (vertices >= 0)]).size:
        raise DataError(
            f"the whole mesh is glued at {place(mine[split[0]])} and the part is not, so it is not "
            "a subcomplex. Take it from `submesh` or `boundary` of the glued mesh."
        )
    return vertices


def _used_points(mesh: Mesh) -> tuple[Array, Array]:
    """The points in use, with their ascending vertex numbers. On a seam, several share one."""
    used = np.flatnonzero(mask_of(mesh.cells, len(mesh.points)))
    used = used[np.argsort(mesh.vertex_numbers[used], kind="stable")]
    return mesh.points[used], mesh.vertex_numbers[used]


def _of_cubes(A: CubicalComplex, K: CubicalComplex) -> list[Images]:
    cubes = A.centres(A.dim)
    if (absent := cubes[K.index(cubes) < 0]).size:
        raise DataError(
            f"the voxel {absent[0].astype(int).tolist()} is not in the complex, so the part is not "
            "a subcomplex. Both masks must start at the same corner."
        )
    return [_oriented_alike(K.index(A.centres(k))) for k in range(A.dim + 1)]


def _of_subcomplex(A: Subcomplex, K: CochainComplex) -> list[Images]:
    if not isinstance(K, Subcomplex) or K is A.whole:
        outer = _images(A.whole, K)
        return [Images(o.cells[own], o.signs[own]) for o, own in zip(outer, A.cells, strict=True)]
    images = _of_subcomplex(A, K.whole)
    for k, (image, kept) in enumerate(zip(images, K.cells, strict=False)):
        if (absent := np.setdiff1d(image.cells, kept)).size:
            raise DataError(
                f"the {k}-cell {absent[0]} is in the first subcomplex and not in the second. Give "
                "the part first and the whole second."
            )
        images[k] = Images(np.searchsorted(kept, image.cells), image.signs)
    return images
