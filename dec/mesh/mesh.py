"""Simplicial meshes."""

import copy
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Chain, SimplicialComplex
from dec.algebra.pairs import Pair
from dec.arrays import Array, blocks, frozen, mask_of, subsets
from dec.errors import DataError, place
from dec.graphs import joined
from dec.mesh import geometry, validation
from dec.mesh.groups import Groups
from dec.mesh.orientation import coherent_signs
from dec.mesh.search import SpatialIndex

Facets: TypeAlias = bool | str | Iterable[str] | Array | None
"""Part of a mesh's facets: None, True for the whole boundary, patch names, or facet numbers."""


class Mesh:
    """Simplices of one dimension, in a space of that dimension or more.

    `regions` maps names to cell numbers or masks. `patches` maps names to facet numbers, masks or
    rows of vertex numbers. Groups may overlap. The orientation of the cells given does not matter.
    """

    def __init__(
        self,
        points: ArrayLike,
        cells: ArrayLike,
        regions: Mapping[Any, ArrayLike] | None = None,
        patches: Mapping[Any, ArrayLike] | None = None,
    ) -> None:
        self._adopt(*validation.points_and_cells(points, cells))
        validation.refuse_repeated_cells(self.cells, self.complex)
        validation.refuse_flat_cells(self)
        self._name(regions or {}, patches or {})

    def _adopt(self, points: Array, cells: Array) -> None:
        self.points, self.cells = frozen(points), frozen(cells)
        self.complex = SimplicialComplex(cells)
        # All geometry is read through this table, cell by cell. The complex is then free to
        # identify vertices that lie at different points, as a periodic mesh does.
        self._corner_points = np.sort(cells, axis=1)
        self._holders: dict[int, Array] = {}
        self._pairs: dict[bytes, Pair] = {}

    def _name(self, regions: Mapping[Any, ArrayLike], patches: Mapping[Any, ArrayLike]) -> None:
        self.regions = Groups("region", regions, self.complex, self.dim)
        self.patches = Groups("patch", patches, self.complex, self.dim - 1)

    @property
    def dim(self) -> int:
        """The dimension of the cells."""
        return int(self.cells.shape[1] - 1)

    @property
    def is_flat(self) -> bool:
        """Whether the cells have the dimension of the space round them."""
        return bool(self.dim == self.points.shape[1])

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of the box round the cells."""
        used = self.points[mask_of(self._corner_points, len(self.points))]
        return frozen(np.array([used.min(axis=0), used.max(axis=0)]))

    @property
    def extent(self) -> float:
        """The longest side of that box."""
        return float(np.ptp(self.bounds, axis=0).max())

    @cached_property
    def thickness(self) -> float:
        """Volume over surface: the length that relates data inside to data on the boundary."""
        surface = self.volumes(self.dim - 1, self.boundary_facets).sum()
        return float(self.volumes().sum() / surface) if surface else np.inf

    def surface(self, cells: Array) -> Array:
        """The facets that have one of the given cells on just one side."""
        sides = self.complex.cell_faces(self.dim - 1)[cells].ravel()
        return np.flatnonzero(np.bincount(sides) == 1)

    def place(self, k: int, simplex: int | np.integer[Any]) -> str:
        """The centre of a k-simplex, as messages print it."""
        return place(self.corners(k, np.array([simplex]))[0].mean(axis=0))

    def with_groups(
        self,
        regions: Mapping[Any, ArrayLike] | None = None,
        patches: Mapping[Any, ArrayLike] | None = None,
    ) -> "Mesh":
        """The same mesh with more regions and patches. A name already in use is redefined."""
        mesh = copy.copy(self)
        mesh._name({**self.regions, **(regions or {})}, {**self.patches, **(patches or {})})
        return mesh

    def corners(self, k: int | None = None, which: Array | slice = slice(None)) -> Array:
        """The corners of k-simplices (by default, of the cells) by ascending vertex number."""
        if k is None or k == self.dim:
            return np.asarray(self.points.take(self._corner_points[which], axis=0))
        cells, local = self.holders(k, which)
        rows = self._corner_points[cells[:, None], subsets(self.dim + 1, k + 1)[local]]
        return np.asarray(self.points.take(rows, axis=0))

    def holders(
        self, k: int, which: Array | slice, among: Array | None = None
    ) -> tuple[Array, Array]:
        """For each k-simplex a cell that holds it, and its place among that cell's k-faces."""
        faces = self.complex.cell_faces(k)
        slots = self._holders.get(k) if among is None else None
        if slots is None:
            cells = np.arange(len(faces)) if among is None else among
            slots = np.full(self.complex.size(k), -1)
            slots[faces[cells]] = cells[:, None] * faces.shape[1] + np.arange(faces.shape[1])
            if among is None:
                self._holders[k] = slots
        return np.divmod(slots[which], faces.shape[1])

    def centres(self, k: int | None = None) -> Array:
        """The barycentres of the k-simplices; by default, of the cells."""
        return np.asarray(self.corners(k).mean(axis=1))

    def volumes(self, k: int | None = None, which: Array | None = None) -> Array:
        """The measures of all k-simplices, or of some; by default, of the cells."""
        if k is None or k == self.dim:
            return self._volumes if which is None else self._volumes[which]
        if which is None:
            return geometry.norms(self.multivectors(k))
        return geometry.measures(self.corners(k, which))

    def multivectors(self, k: int) -> Array:
        """The integral of each basis form dx_i∧dx_j… over each k-simplex."""
        result = np.empty((self.complex.size(k), len(subsets(self.points.shape[1], k))))
        for block in blocks(len(result), 32):
            result[block] = geometry.multivectors(self.corners(k, block))
        return result

    @cached_property
    def _cell_multivectors(self) -> Array:
        return self.multivectors(self.dim)

    @cached_property
    def _volumes(self) -> Array:
        return frozen(geometry.norms(self._cell_multivectors))

    @cached_property
    def orientation(self) -> Array:
        """For each cell, +1 if its ascending vertices give the mesh's orientation, or else -1."""
        if self.is_flat:
            return frozen(np.where(self._cell_multivectors[:, 0] < 0, -1, 1))
        return frozen(coherent_signs(self.complex.d(self.dim - 1), self.corners(), "the mesh"))

    @cached_property
    def vertex_components(self) -> Array:
        """For each vertex, the number of its connected component."""
        ends = self.complex.d(0).indices.reshape(-1, 2)
        return frozen(joined(ends[:, 0], ends[:, 1], self.complex.size(0)))

    @property
    def boundary_facets(self) -> Array:
        """The numbers of the facets that belong to one cell only."""
        return self.complex.boundary_facets

    @cached_property
    def outward(self) -> Array:
        """For each facet, +1 if it is oriented as the boundary is, -1 if against it, 0 inside."""
        return frozen(self.complex.boundary(self.dim) @ self.orientation)

    def facets(self, part: Facets) -> Array:
        """The numbers of the facets in the boundary (True), in named patches, or in none (None)."""
        if part is None or isinstance(part, bool | np.bool_):
            return self.boundary_facets if part else np.zeros(0, np.intp)
        return self.patches.union(part)

    def pair(self, part: Facets) -> Pair:
        """The mesh's complex relative to some of its facets."""
        facets = self.facets(part)
        key = facets.tobytes()
        if key not in self._pairs:
            self._pairs[key] = Pair(self.complex, self.complex.closure(self.dim - 1, facets))
        return self._pairs[key]

    def submesh(self, region: str | Iterable[str] | Array) -> "Mesh":
        """The mesh of one or more regions, or of the given cells, with the groups that reach it."""
        cells = self.regions.union(region)
        if not len(cells):
            raise DataError(f"a submesh needs at least one cell, and {region!r} has none.")
        mesh = self._part(self.cells[cells])
        # The vertices keep their order, and so the facets keep theirs.
        facets = self.complex.closure(self.dim, cells)[self.dim - 1]
        regions = self.regions.within(mask_of(cells, len(self.cells)))
        mesh._name(regions, self.patches.within(facets))
        return mesh

    def boundary(self) -> "Mesh":
        """The mesh of the boundary facets. Patches on the boundary become its regions."""
        mesh = self._part(self.complex.simplices(self.dim - 1)[self.boundary_facets])
        on_boundary = mask_of(self.boundary_facets, self.complex.size(self.dim - 1))
        mesh._name(self.patches.within(on_boundary), {})
        return mesh

    def _part(self, cells: Array) -> "Mesh":
        if not cells.shape[1]:
            raise DataError("a mesh of points has no boundary.")
        used = mask_of(cells, len(self.points))
        mesh = Mesh.__new__(Mesh)
        mesh._adopt(self.points[used], (np.cumsum(used) - 1)[cells])
        return mesh

    def chain(self, patch: str) -> Chain:
        """A patch as an oriented chain.

        On the boundary it has the outward normal. Inside, a closed patch has the normal that points
        out of what it encloses, and an open one the normal whose largest component is positive.
        """
        facets, k = self.patches.union(patch), self.dim - 1
        signs = self.outward[facets]
        if not signs.all():
            sides = self.complex.d(k - 1)[facets]
            signs = coherent_signs(sides, self.corners(k, facets), f"the patch {patch!r}")
        return Chain.on(self.complex, k, facets, signs)

    @cached_property
    def _index(self) -> SpatialIndex:
        return SpatialIndex(self.corners())

    def locate(self, points: ArrayLike, strict: bool = True) -> tuple[Array, Array]:
        """The cell that holds each point, and the barycentric coordinates there.

        A point outside the mesh is an error or, if not `strict`, has the cell -1.
        """
        at = validation.query_points(points, self.points.shape[1])
        cells, coordinates = self._index.locate(at)
        if strict and (outside := np.flatnonzero(cells < 0)).size:
            raise DataError(
                f"the point {place(at[outside[0]])} lies outside the mesh ({len(outside)} of "
                f"{len(at)} do). mesh.locate(points, strict=False) tells which are inside."
            )
        return cells, coordinates

    def path(self, points: ArrayLike) -> Chain:
        """The part of a polyline that lies in the mesh, as a 1-chain with real coefficients.

        A Whitney form has the same integral over the chain as along the polyline.
        """
        at = validation.query_points(points, self.points.shape[1])
        if len(at) < 2 or not self.is_flat:
            raise DataError("a path needs two or more points, and a mesh that fills its space.")
        cells, a, b = self._index.trace(at)
        i, j = subsets(self.dim + 1, 2).T
        integrals = a[:, i] * b[:, j] - a[:, j] * b[:, i]
        return Chain.on(
            self.complex, 1, self.complex.cell_faces(1)[cells].ravel(), integrals.ravel()
        )

    def __repr__(self) -> str:
        groups = f"regions={list(self.regions)}, patches={list(self.patches)}"
        return f"Mesh(dim={self.dim}, {len(self.cells)} cells, {len(self.points)} points, {groups})"
