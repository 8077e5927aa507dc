"""Simplicial meshes."""

import copy
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Chain, SimplicialComplex
from dec.algebra.pairs import Pair
from dec.arrays import Array, blocks, frozen, index_type, mask_of, rows_of, subsets
from dec.errors import DataError, place, warn
from dec.graphs import joined
from dec.mesh import (
    defects,
    geometry,
    gluing,
    intrinsic,
    parts,
    periodic,
    queries,
    refinement,
    validation,
    welding,
)
from dec.mesh.dual import Dual
from dec.mesh.groups import Groups
from dec.mesh.orientation import cell_signs, patch_signs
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
        self._adopt_checked(points, cells, validation.BY_ROW)
        for doubt in defects.doubts(self):
            warn(doubt)
        if isinstance(patches, Groups):
            patches = patches.cut_open(self.complex)
        self._name(regions or {}, patches or {})

    @classmethod
    def from_edge_lengths(cls, cells: ArrayLike, lengths: ArrayLike) -> "Mesh":
        """A mesh with no coordinates. Lengths follow `SimplicialComplex(cells).simplices(1)`."""
        return intrinsic.from_edge_lengths(cls, cells, lengths)

    @classmethod
    def _of(cls, points: Array, cells: Array, vertices: Array | None = None) -> "Mesh":
        """A mesh from arrays that are known to be sound. It has yet to be given its groups."""
        mesh = cls.__new__(cls)
        mesh._adopt(points, cells, vertices)
        return mesh

    def _adopt_checked(
        self, points: ArrayLike, cells: ArrayLike, numbering: validation.Numbering
    ) -> None:
        self._adopt(*validation.points_and_cells(points, cells, numbering))
        self._numbering = numbering
        validation.refuse_repeated_cells(self.cells, self.complex, self.points, numbering)
        validation.refuse_flat_cells(self)

    def _adopt(self, points: Array, cells: Array, vertices: Array | None = None) -> None:
        self.points, self.cells = frozen(points), frozen(cells)
        self.vertex_numbers = frozen(np.arange(len(points)) if vertices is None else vertices)
        glued = cells if vertices is None else vertices[cells]
        self.complex = SimplicialComplex(glued)
        self._layout: Array | None = None  # the cells' corners, where there are no coordinates
        self._induced: Array | None = None  # the orientation as another mesh's boundary
        self._directions: Array | None = None  # the sign with which a file listed each facet, or 0
        self._links: periodic.Links = ()
        self._lineage: tuple[tuple[bytes, Array], ...] = ()
        self._holders: dict[int, Array] = {}
        self._pairs: dict[bytes, Pair] = {}
        self._numbering = validation.BY_ROW
        self._defects: dict[str, defects.Defect | None] = {}

    def _name(
        self,
        regions: Mapping[Any, ArrayLike],
        patches: Mapping[Any, ArrayLike],
        physicals: Mapping[tuple[int, str], int] | None = None,
    ) -> None:
        self._physicals = physicals or {}  # a file's number for each group, by dimension and name
        self.regions = Groups("region", regions, self.complex, self.dim, self.vertex_numbers)
        self.patches = Groups("patch", patches, self.complex, self.dim - 1, self.vertex_numbers)

    @cached_property
    def _corner_points(self) -> Array:
        """The points of each cell, by ascending vertex number.

        A periodic mesh has vertices that lie at several points. Its geometry is read through this
        table, cell by cell.
        """
        order = np.argsort(self.vertex_numbers[self.cells], axis=1)
        return np.take_along_axis(self.cells, order, axis=1)

    @property
    def dim(self) -> int:
        """The dimension of the cells."""
        return int(self.cells.shape[1] - 1)

    @property
    def is_flat(self) -> bool:
        """Whether the cells have the dimension of the space round them."""
        return bool(self.dim == self.points.shape[1])

    @cached_property
    def is_periodic(self) -> bool:
        """Whether some vertex lies at several points."""
        return bool((self.vertex_numbers != np.arange(len(self.points))).any())

    @property
    def has_coordinates(self) -> bool:
        """False for a mesh given by edge lengths, whose `points` are all NaN."""
        return self._layout is None

    @property
    def is_embedded(self) -> bool:
        """Whether the mesh is a domain in space: flat, with coordinates, and not periodic."""
        return self.is_flat and self.has_coordinates and not self.is_periodic

    def require_coordinates(self, what: str) -> None:
        """Refuse `what` on a mesh that is given by edge lengths."""
        if not self.has_coordinates:
            raise DataError(
                f"{what} needs coordinates, and this mesh has edge lengths only. Work with values "
                "on its simplices, or build it from points with dec.Mesh(points, cells)."
            )

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of the box round the cells."""
        self.require_coordinates("a bounding box")
        used = self.points[mask_of(self.cells, len(self.points))].T.copy()
        return frozen(np.array([used.min(axis=1), used.max(axis=1)]))

    @property
    def extent(self) -> float:
        """The longest side of that box."""
        return float(np.ptp(self.bounds, axis=0).max())

    @cached_property
    def thickness(self) -> float:
        """Volume over surface: the length that relates data inside to data on the boundary."""
        surface = self.volumes(self.dim - 1, self.boundary_facets).sum()
        volume = self.volumes().sum()
        return float(volume / surface if surface else volume ** (1 / self.dim))

    def surface(self, cells: Array) -> Array:
        """The facets that have one of the given cells on just one side."""
        sides = self.complex.cell_faces(self.dim - 1)[cells].ravel()
        return np.flatnonzero(np.bincount(sides) == 1)

    def place(self, k: int, simplex: int | np.integer[Any]) -> str:
        """The centre of a k-simplex, as messages print it."""
        if not self.has_coordinates:
            return f"the simplex {self.point_numbers(k, np.array([simplex]))[0].tolist()}"
        return place(self.corners(k, np.array([simplex]))[0].mean(axis=0))

    def with_groups(
        self,
        regions: Mapping[Any, ArrayLike] | None = None,
        patches: Mapping[Any, ArrayLike] | None = None,
    ) -> "Mesh":
        """The same mesh with more regions and patches. A name already in use is redefined."""
        mesh = copy.copy(self)
        mesh._name(
            {**self.regions, **(regions or {})},
            {**self.patches, **(patches or {})},
            self._physicals,
        )
        return mesh

    def corners(self, k: int | None = None, which: Array | slice = slice(None)) -> Array:
        """The corners of k-simplices (by default, of the cells) by ascending vertex number."""
        k = self.dim if k is None else k
        if self._layout is None:
            return np.asarray(self.points.take(self.point_numbers(k, which), axis=0))
        return self._of_faces(self._layout, k, which)

    def point_numbers(self, k: int, which: Array | slice = slice(None)) -> Array:
        """The rows of `points` at those corners. A simplex on a seam is seen from one side."""
        if not self.is_periodic and self.complex.size(self.dim) == len(self.cells):
            return self.complex.simplices(k, which)
        return self._of_faces(self._corner_points, k, which)

    def _of_faces(self, at_corners: Array, k: int, which: Array | slice) -> Array:
        if k == self.dim:
            return rows_of(at_corners, which)
        cells, local = self.holders(k, which)
        return np.asarray(at_corners[cells[:, None], subsets(self.dim + 1, k + 1)[local]])

    def holders(
        self, k: int, which: Array | slice, among: Array | None = None
    ) -> tuple[Array, Array]:
        """For each k-simplex a cell that holds it, and its place among that cell's k-faces."""
        faces = self.complex.cell_faces(k)
        is_all = among is None or np.array_equal(among, np.arange(len(faces)))
        slots = self._holders.get(k) if is_all else None
        if slots is None:
            cells, each = np.arange(len(faces)) if among is None else among, faces.shape[1]
            slots = np.full(self.complex.size(k), -1, index_type(faces.size))
            for part in (cells[block] for block in blocks(len(cells), 4 * each)):
                slots[rows_of(faces, part)] = part[:, None] * each + np.arange(each)
            if is_all:
                self._holders[k] = slots
        return np.divmod(slots[which].astype(np.intp), faces.shape[1])

    def centres(self, k: int | None = None) -> Array:
        """The barycentres of the k-simplices; by default, of the cells."""
        self.require_coordinates("finding centres")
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

    @property
    def _handedness(self) -> Array:
        return np.where(self._cell_multivectors[:, 0] < 0, -1, 1)

    @cached_property
    def orientation(self) -> Array:
        """For each cell, +1 if its ascending vertices give the mesh's orientation, or else -1."""
        return frozen(cell_signs(self))

    @cached_property
    def vertex_components(self) -> Array:
        """For each vertex, the number of its connected component."""
        ends = self.complex.narrow_d(0).indices.reshape(-1, 2)
        return frozen(joined(ends[:, 0], ends[:, 1], self.complex.size(0)))

    @property
    def boundary_facets(self) -> Array:
        """The numbers of the facets that belong to one cell only."""
        return self.complex.boundary_facets

    @cached_property
    def outward(self) -> Array:
        """For each facet, +1 if it is oriented as the boundary is, -1 if against it, 0 inside."""
        boundary = self.complex.narrow_boundary(self.dim)
        short = np.min_scalar_type(-1 - int(np.diff(boundary.indptr).max(initial=0)))
        return frozen((boundary @ self.orientation.astype(short)).astype(np.int64))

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
        return parts.submesh(self, cells)

    def boundary(self, part: Facets = True) -> "Mesh":
        """The mesh of the boundary or of patches, oriented as in `chain`. Patches are regions."""
        return parts.of_facets(self, self.facets(part))

    @cached_property
    def periodic_pairs(self) -> Array:
        """Rows of two point numbers: those that the file declared, or those that are glued."""
        return frozen(periodic.pairs(self))

    def glue(self, pairs: ArrayLike | None = None) -> "Mesh":
        """The periodic mesh in which each pair of points is one vertex; by default, the file's."""
        return gluing.glued(self, pairs)

    def weld(self, tolerance: float = 1e-4) -> "Mesh":
        """The mesh with boundary points merged that are within `tolerance` of an edge's length."""
        return welding.welded(self, tolerance)

    def refine(self, times: int = 1) -> "Mesh":
        """The mesh with each cell cut into 2^dim, with the same groups, gluing and metric."""
        return refinement.refined(self, times)

    def ancestry(self, coarse: "Mesh") -> tuple[Array, Array] | None:
        """Each cell's cell in `coarse`, and the barycentric coordinates of its corners there.

        None, unless `refine` made this mesh from `coarse` or from its equal, in 0 steps or more.
        """
        return refinement.ancestry(self, coarse)

    def dual(self, centre: str = "circumcentric") -> Dual:
        """The "circumcentric" or the "barycentric" dual."""
        return Dual(self, centre)

    def chain(self, patch: str) -> Chain:
        """A patch as an oriented chain.

        On the boundary it has the outward normal. Inside, a closed patch has the normal that points
        out of what it encloses, and an open one the normal whose largest component is positive.
        """
        facets = self.patches.union(patch)
        return Chain.on(self.complex, self.dim - 1, facets, patch_signs(self, facets, patch))

    @cached_property
    def _index(self) -> SpatialIndex:
        return SpatialIndex(self.corners())

    def locate(self, points: ArrayLike, strict: bool = True) -> tuple[Array, Array]:
        """The cell that holds each point, and the barycentric coordinates there.

        A point outside the mesh is an error or, if not `strict`, has the cell -1.
        """
        return queries.locate(self, points, strict)

    def path(self, points: ArrayLike) -> Chain:
        """The part of a polyline that lies in the mesh, as a 1-chain with real coefficients.

        A Whitney form has the same integral over the chain as along the polyline.
        """
        return queries.path(self, points)

    def __repr__(self) -> str:
        groups = f"regions={self.regions}, patches={self.patches}"
        return f"Mesh(dim={self.dim}, {len(self.cells)} cells, {len(self.points)} points, {groups})"
