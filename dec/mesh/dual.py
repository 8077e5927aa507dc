"""The circumcentric and the barycentric dual of a mesh."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, permutations

import numpy as np

from dec.arrays.tables import Array, blocks, frozen, subsets
from dec.errors import DataError, unknown
from dec.mesh import geometry
from dec.mesh.triangulation import Triangulation

_CENTRES: dict[str, Callable[[Array], Array]] = {
    "circumcentric": geometry.circumcentres,
    "barycentric": lambda corners: corners.mean(axis=1),
}


class Dual:
    """The cells *σ that are dual to the simplices σ of a mesh, cut off at its boundary.

    *σ is made of one simplex for each flag σ = σ_k ⊂ … ⊂ σ_n, spanned by the flag's centres. That
    simplex changes sign at each step where the centre of σ_(j+1) lies beyond its side σ_j.
    """

    def __init__(self, mesh: Triangulation, centre: str) -> None:
        if not isinstance(centre, str) or centre not in _CENTRES:
            raise DataError(unknown("dual", centre, _CENTRES))
        self.mesh, self.centre = mesh, centre
        self._volumes: dict[int, Array] = {}

    def centres(self, k: int) -> Array:
        """The centre of each k-simplex, where it meets its dual cell."""
        self.mesh.require_coordinates("finding centres")
        centres = np.empty((self.mesh.complex.size(self._degree(k)), self.mesh.points.shape[1]))
        for block in blocks(len(centres), 32):
            centres[block] = _CENTRES[self.centre](self.mesh.corners(k, block))
        return centres

    def volumes(self, k: int) -> Array:
        """The signed measure of the dual of each k-simplex. That of a point is 1."""
        if self._degree(k) not in self._volumes:
            faces = self.mesh.complex.cell_faces(k)
            self._volumes[k] = frozen(np.bincount(faces.ravel(), self.shares(k).ravel()))
        return self._volumes[k]

    def shares(self, k: int) -> Array:
        """Each cell's part of those measures, laid out as `complex.cell_faces(k)` is."""
        n, space = self.mesh.dim, self.mesh.points.shape[1]
        flags, added = _flags(n, self._degree(k))
        shares = np.empty(self.mesh.complex.cell_faces(k).shape)
        for block in blocks(len(shares), flags.size):
            corners = self.mesh.corners(n, block)
            corners = corners - corners[:, :1]  # so that no digits go to the cell's position
            centres = [self._of_faces(corners, j) for j in range(k, n + 1)]
            # The axes are space, step, flag and cell: NumPy is quick along a long last axis.
            pieces = np.concatenate(centres, axis=1).T.take(flags.T, axis=1)
            towards = corners.T.take(added.T, axis=1) - pieces[:, :-1]
            signs = np.sign((np.diff(pieces, axis=1) * towards).sum(axis=0)).prod(axis=0)
            measures = geometry.measures(pieces.reshape(space, n - k + 1, signs.size).T)
            signed = (signs.ravel() * measures).reshape(len(shares.T), -1, len(corners))
            shares[block] = signed.sum(axis=1).T
        return shares

    def _of_faces(self, corners: Array, k: int) -> Array:
        """The centres of the k-faces of each cell: (N, faces, space)."""
        faces = corners[:, subsets(corners.shape[1], k + 1)]
        count, each, _, space = faces.shape
        centres = _CENTRES[self.centre](faces.reshape(count * each, k + 1, space))
        return centres.reshape(count, each, space)

    def _degree(self, k: int) -> int:
        if not isinstance(k, int | np.integer) or not 0 <= k <= self.mesh.dim:
            raise DataError(
                f"the simplices of this mesh have a dimension from 0 to {self.mesh.dim}, not {k!r}."
            )
        return int(k)

    def __repr__(self) -> str:
        return f"Dual({self.centre}, of {self.mesh})"


@cache
def _flags(n: int, k: int) -> tuple[Array, Array]:
    """The flags from each k-face of the n-simplex in turn, and the corner that each step adds.

    Faces are numbered from dimension k upwards, and lexicographically within one dimension.
    """
    corners = range(n + 1)
    faces = [frozenset(face) for j in range(k, n + 1) for face in combinations(corners, j + 1)]
    number = {face: i for i, face in enumerate(faces)}
    walks = [(f, w) for f in faces if len(f) == k + 1 for w in permutations(set(corners) - f)]
    flags = [[number[f.union(w[:j])] for j in range(n - k + 1)] for f, w in walks]
    return frozen(np.array(flags)), frozen(np.array([w for _, w in walks], np.intp))
