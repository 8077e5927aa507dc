"""Points and cells with their geometry, and with no names."""

import hashlib
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from dec.algebra import SimplicialComplex
from dec.arrays.graphs import joined
from dec.arrays.tables import Array, blocks, frozen, index_type, mask_of, rows_of, subsets
from dec.arrays.values import Value
from dec.errors import DataError, place
from dec.mesh import geometry
from dec.mesh.numbering import BY_ROW, Numbering
from dec.mesh.orientation import coherent_signs, two_sided_signs
from dec.mesh.search import SpatialIndex


class Generation(NamedTuple):
    """One step of refinement: the fingerprint of the coarse cells, and how the fine ones lie there.

    Fine cell i lies in `parents[i]`, and its corners there have the barycentric coordinates
    `corners[shapes[i]]`.
    """

    coarse: bytes
    parents: Array
    shapes: Array
    corners: Array


@dataclass(frozen=True, eq=False, repr=False)
class Triangulation(Value):
    """Arrays that are known to be sound, and all that follows from them.

    `vertex_numbers` has the vertex of each point, and several points of a periodic mesh have one.
    With no coordinates, `layout` has each cell's corners in a copy of space of its own. `induced`
    is the orientation as another's boundary, and `directions` the sign with which a file listed
    each facet, or 0. `links` are the periodic pairs that are not glued yet.
    """

    points: Array
    cells: Array
    vertex_numbers: Array
    complex: SimplicialComplex
    _: KW_ONLY
    layout: Array | None = None
    induced: Array | None = None
    directions: Array | None = None
    links: tuple[Array, ...] = ()
    lineage: tuple[Generation, ...] = ()
    numbering: Numbering = BY_ROW

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    @staticmethod
    def of(
        points: Array, cells: Array, vertices: Array | None = None, **more: Any
    ) -> "Triangulation":
        """The triangulation of some cells. By default each point is a vertex of its own."""
        K = SimplicialComplex(cells if vertices is None else vertices[cells])
        numbers = np.arange(len(points)) if vertices is None else vertices
        return Triangulation(points, cells, numbers, K, **more)

    def directed(self, directions: Array) -> "Triangulation":
        """The same with `directions`, and with all that has been derived."""
        other = replace(self, directions=directions)
        vars(other).update(vars(self) | vars(other))
        return other

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """What has been found for one argument or another. Meshes of these cells share it."""
        return {}

    @cached_property
    def fingerprint(self) -> bytes:
        """What tells these cells from others, without keeping them alive."""
        digest = hashlib.sha256(repr((self.cells.shape, self.points.shape)).encode())
        positions = self.points if self.layout is None else self.layout
        for array in self.corner_points, self.vertex_numbers, positions:
            digest.update(array.tobytes())
        return digest.digest()

    def is_same(self, other: "Triangulation") -> bool:
        """Whether two meshes have the same cells in the same places, as a copy has."""
        return self.complex is other.complex or (
            self.cells.shape == other.cells.shape and self.fingerprint == other.fingerprint
        )

    @cached_property
    def spatial_index(self) -> SpatialIndex:
        """The tree that finds the cells at points and along lines."""
        return SpatialIndex(self.corners())

    @cached_property
    def corner_points(self) -> Array:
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
    def is_full_dimensional(self) -> bool:
        """Whether the cells have the dimension of the space round them."""
        return bool(self.dim == self.points.shape[1])

    @cached_property
    def is_periodic(self) -> bool:
        """Whether some vertex lies at several points."""
        return bool((self.vertex_numbers != np.arange(len(self.points))).any())

    @property
    def has_coordinates(self) -> bool:
        """False for a mesh given by edge lengths, whose `points` are all NaN."""
        return self.layout is None

    @property
    def is_embedded(self) -> bool:
        """Whether the mesh is a domain in space: of its dimension, and not periodic."""
        return self.is_full_dimensional and self.has_coordinates and not self.is_periodic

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

    def corners(self, k: int | None = None, which: Array | slice = slice(None)) -> Array:
        """The corners of k-simplices (by default, of the cells) by ascending vertex number."""
        k = self.dim if k is None else k
        if self.layout is None:
            return np.asarray(self.points.take(self.point_numbers(k, which), axis=0))
        return self._of_faces(self.layout, k, which)

    def point_numbers(self, k: int, which: Array | slice = slice(None)) -> Array:
        """The rows of `points` at those corners. A simplex on a seam is seen from one side."""
        if not self.is_periodic and self.complex.size(self.dim) == len(self.cells):
            return self.complex.simplices(k, which)
        return self._of_faces(self.corner_points, k, which)

    def _of_faces(self, at_corners: Array, k: int, which: Array | slice) -> Array:
        if k == self.dim:
            return rows_of(at_corners, which)
        cells, local = self.incident_cells(k, which)
        return np.asarray(at_corners[cells[:, None], subsets(self.dim + 1, k + 1)[local]])

    def incident_cells(
        self, k: int, which: Array | slice, among: Array | None = None
    ) -> tuple[Array, Array]:
        """For each k-simplex a cell that holds it, and its place among that cell's k-faces."""
        faces = self.complex.cell_faces(k)
        is_all = among is None or np.array_equal(among, np.arange(len(faces)))
        slots = self.memo.get(("incident cells", k)) if is_all else None
        if slots is None:
            cells, each = np.arange(len(faces)) if among is None else among, faces.shape[1]
            slots = np.full(self.complex.size(k), -1, index_type(faces.size))
            for part in (cells[block] for block in blocks(len(cells), 4 * each)):
                slots[rows_of(faces, part)] = part[:, None] * each + np.arange(each)
            if is_all:
                self.memo["incident cells", k] = slots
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
    def handedness(self) -> Array:
        """The sign of each cell's ascending corners, in a space of its own dimension."""
        return np.where(self._cell_multivectors[:, 0] < 0, -1, 1)

    @cached_property
    def orientation(self) -> Array:
        """For each cell, +1 if its ascending vertices give the mesh's orientation, or else -1."""
        if self.induced is not None:
            return self.induced
        cells = np.arange(len(self.cells))
        if not self.is_full_dimensional:
            return frozen(self._coherent_signs(self.dim, cells, "the mesh"))
        if not self.has_coordinates:  # the cells were laid out to agree, if they can
            two_sided_signs(self.complex.d(self.dim - 1), "the mesh", partial(self.place, self.dim))
        return frozen(self.handedness)

    def patch_signs(self, facets: Array, name: str) -> Array:
        """The same for the facets of a patch, which on the boundary are oriented as that is."""
        if (signs := self.outward[facets]).all():
            return np.asarray(signs)
        self.require_coordinates(f"orienting the inner patch {name!r}")
        return self._coherent_signs(self.dim - 1, facets, f"the patch {name!r}")

    def _coherent_signs(self, k: int, simplices: Array, what: str) -> Array:
        sides, corners = self.complex.d(k - 1)[simplices], self.corners(k, simplices)
        return coherent_signs(
            sides, corners, self.is_periodic, what, lambda i: self.place(k, simplices[i])
        )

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
