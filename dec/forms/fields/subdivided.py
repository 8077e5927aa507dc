"""Fields on subdivided cells, so that files and pictures show a higher order."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from dec.algebra import Chain, Cochain
from dec.arrays.tables import Array, inexact, subsets
from dec.forms.fields.cellwise import CellwiseField, Derived
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh.mesh import Mesh

MOST_CELLS = 2_000_000
"""The default subdivision stops before it passes this."""


def levels(mesh: Mesh, fields: Iterable[object]) -> int:
    """How often to halve the edges, until each has as many parts as the highest order."""
    order = max((field.order for field in fields if isinstance(field, CellwiseField)), default=1)
    room = np.log2(MOST_CELLS / len(mesh.cells)) // mesh.dim
    return int(max(0, min(np.ceil(np.log2(order)), room)))


class Subdivision:
    """A refined mesh, and the way to carry fields to it."""

    def __init__(self, coarse: Mesh, fine: Mesh) -> None:
        self.coarse, self.mesh = coarse, fine
        self.parents, self.corners = cast(tuple[Array, Array], fine.ancestry(coarse))

    def carried(self, field: Any) -> Any:
        """A form, a chain or cochain, or an array on the cells or points, on the fine mesh."""
        if isinstance(field, CellwiseField):
            inside = Derived(self.mesh, field, lambda at: field.sample(self._in_parents(field, at)))
            return inside.at_points() if getattr(field, "degree", None) == 0 else inside
        if isinstance(field, Chain | Cochain):
            return self._on_faces(field)
        values, n = np.asarray(field), self.mesh.dim
        if len(values) == len(self.coarse.cells):
            return values[self.parents]
        at_corners = values[self.coarse.point_numbers(n, self.parents)]
        result = np.zeros((len(self.mesh.points), *values.shape[1:]), inexact(values).dtype)
        result[self.mesh.point_numbers(n)] = np.einsum("nij,nj...->ni...", self.corners, at_corners)
        return result

    def _in_parents(self, field: CellwiseField, samples: QuadraturePoints) -> QuadraturePoints:
        inside = samples.barycentric @ self.corners[samples.cells]
        return QuadraturePoints(field.mesh, self.parents[samples.cells], inside)

    def _on_faces(self, chain: Chain | Cochain) -> Chain | Cochain:
        """Each simplex's value on all its parts."""
        n, k = self.mesh.dim, chain.degree
        faces = subsets(n + 1, k + 1)
        cells, local = self.mesh.incident_cells(k, slice(None))
        corners = self.corners[cells[:, None], faces[local]]
        spanned = corners.sum(axis=1) > 0
        parts = np.flatnonzero(spanned.sum(axis=1) == k + 1)
        own = np.nonzero(spanned[parts])[1].reshape(-1, k + 1)
        signs = np.sign(np.linalg.det(np.take_along_axis(corners[parts], own[:, None], axis=2)))
        place = (own[:, None] == faces).all(axis=2).argmax(axis=1)
        wholes = self.coarse.complex.cell_faces(k)[self.parents[cells[parts]], place]
        return chain.on(self.mesh.complex, k, parts, signs.astype(int) * chain.values[wholes])
