"""Where the simplices of a mesh or of a complex are drawn."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import SimplicialComplex
from dec.arrays.tables import Array, as_real
from dec.errors import DataError
from dec.mesh.mesh import Mesh
from dec.plot import placing


class Layout:
    """A simplicial complex with a point, and perhaps a name, for each vertex in ascending order.

    With no points, a surface is cut open to a polygon, on whose rim simplices appear more than
    once. Any other complex is spread out as a graph. A mesh has its own points.
    """

    def __init__(
        self,
        on: Mesh | SimplicialComplex,
        points: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        K = on.complex if isinstance(on, Mesh) else on
        if not isinstance(K, SimplicialComplex) or not K.size(0):
            raise DataError(
                "a picture needs a Mesh, or a SimplicialComplex with vertices, to draw on, not "
                f"{repr(on)[:80]}."
            )
        if names is not None and np.shape(names) != (K.size(0),):
            raise DataError(f"give a list with a name for each of the {K.size(0)} vertices.")
        self.complex, self.names = K, names
        # `drawn` is the complex cut open, and `_labels` has the vertex at each of its points.
        self.drawn, self._labels = K, K.simplices(0)[:, 0]
        self.mesh: Mesh | None = None
        if points is not None:
            self.points = as_points(points, "the points of a layout")
            if len(self.points) != K.size(0):
                raise DataError(f"{K.size(0)} vertices need a point each, not {len(self.points)}.")
        elif isinstance(on, Mesh) and on.has_coordinates:
            self.mesh = on.unglued()
            self.drawn = self.mesh.complex
            used = self.drawn.simplices(0)[:, 0]
            self.points, self._labels = on.points[used], on.vertex_numbers[used]
        elif placing.is_surface(K):
            self.points, cells = placing.unfolded(K)
            self.drawn, self._labels = SimplicialComplex(cells), np.empty(len(self.points), int)
            self._labels[cells] = K.simplices(2)
        else:
            self.points = placing.spread(K)

    def corners(self, k: int, which: Array | slice = slice(None)) -> Array:
        """The corners of k-simplices of the complex that is cut open."""
        if k > self.drawn.dim:
            return np.zeros((0, k + 1, self.points.shape[1]))
        return np.asarray(self.points[self.drawn.vertices(k, which)])

    def copies(self, k: int, simplices: Array) -> tuple[Array, Array]:
        """All copies of some k-simplices: their places in the list, and ascending corners."""
        if self.drawn is self.complex:
            return np.arange(len(simplices)), self.corners(k, simplices)
        places, rows = np.full(self.complex.size(k), -1), self.drawn.vertices(k)
        places[simplices] = np.arange(len(simplices))
        places = places[self.complex.index(self._labels[rows])]
        rows = rows[places >= 0]
        rows = np.take_along_axis(rows, self._labels[rows].argsort(axis=1), axis=1)
        return places[places >= 0], self.points[rows]

    def skin(self) -> Array:
        """The triangles that show the shape: those of a surface, or of a solid's boundary."""
        K = self.drawn
        if K.dim == 3 == self.points.shape[1]:
            return K.boundary_facets
        return np.arange(K.size(2) if K.dim == 2 else 0)

    def __repr__(self) -> str:
        return f"Layout({self.complex!r} on {len(self.points)} points in {self.points.shape[1]}D)"


Drawable: TypeAlias = Mesh | SimplicialComplex | Layout


def layout_of(on: Drawable) -> Layout:
    return on if isinstance(on, Layout) else Layout(on)


def as_points(given: object, what: str) -> Array:
    """Rows of finite coordinates."""
    try:
        points = as_real(given, "the array of positions")
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or not points.size or not np.isfinite(points).all():
        raise DataError(f"{what} must be rows of finite coordinates, not {repr(given)[:80]}.")
    return points
