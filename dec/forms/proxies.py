"""Where forms meet fields.

Scalars stand for forms of degree 0 and n, and vectors for those of degree 1. Flux vectors stand
for 2-forms in 3D, and on request for 1-forms in 2D. Any other form is given by its components on
the lexicographic basis dx_i∧dx_j….
"""

from dataclasses import dataclass
from math import comb, factorial

import numpy as np

from dec.arrays import Array
from dec.forms.quadrature import Samples
from dec.mesh import geometry
from dec.mesh.mesh import Mesh


@dataclass(frozen=True)
class Proxy:
    """The fields that stand for the k-forms on a mesh."""

    mesh: Mesh
    k: int
    conforming: str

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a value: () for a scalar."""
        return () if self.k in (0, self.mesh.dim) else (self.size,)

    @property
    def size(self) -> int:
        """The number of components."""
        return 1 if self.k == self.mesh.dim else comb(self.mesh.points.shape[1], self.k)

    @property
    def _matrix(self) -> Array:
        """From components on the basis dx_i∧dx_j… to those of the field. It is orthogonal."""
        n = self.mesh.dim
        is_flux = self.k == n - 1 and (n == 3 or (n == 2 and self.conforming == "div"))
        return geometry.flux_components(n) if is_flux and self.mesh.is_flat else np.eye(self.size)

    def frames(self, samples: Samples, signed: bool = True) -> Array:
        """For each cell, the fields of the forms dλ_i∧dλ_j…, as columns: (N, size, C(n, k)).

        Where only products of two fields are needed, `signed=False` asks for no orientation.
        """
        if self.k == 0:
            return np.ones((len(samples.cells), 1, 1))
        if self.k == self.mesh.dim:
            sign = self.mesh.orientation[samples.cells] if signed else 1
            density = sign / (factorial(self.k) * self.mesh.volumes()[samples.cells])
            return np.asarray(density[:, None, None])
        return np.swapaxes(geometry.minors(samples.gradients, self.k) @ self._matrix.T, 1, 2)

    def elements(self, samples: Samples) -> Array:
        """For each sampled k-face, the vector whose product with a constant is its integral."""
        if self.k == self.mesh.dim:
            return np.asarray((self.mesh.orientation[samples.cells] * samples.measures)[:, None])
        return np.asarray(geometry.multivectors(samples.corners[:, samples.face]) @ self._matrix.T)
