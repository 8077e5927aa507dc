"""Discrete differential forms."""

import numbers
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Chain
from dec.arrays import Array, frozen
from dec.errors import DataError
from dec.forms import whitney
from dec.forms.fields import FieldLike, Sampled, as_field
from dec.forms.norms import distance
from dec.forms.quadrature import Samples
from dec.mesh.mesh import Mesh

if TYPE_CHECKING:
    from dec.forms.derham import DeRham


class Form(Sampled):
    """A k-form of a `DeRham` space. Forms add, subtract and scale."""

    __array_ufunc__ = None  # lets a NumPy number on the left scale it

    def __init__(self, space: "DeRham", degree: int, values: ArrayLike) -> None:
        given = np.asarray(values)
        if given.shape != (space.size(degree),):
            raise DataError(
                f"a form of degree {degree} in this space has {space.size(degree)} values, not an "
                f"array of shape {given.shape}. To make one from a field, use interpolate."
            )
        if given.dtype.kind not in "biuf" or not np.isfinite(given).all():
            raise DataError("the values of a form must be finite real numbers.")
        self.space, self.degree, self.values = space, degree, frozen(given.astype(float))

    @property
    def mesh(self) -> Mesh:
        return self.space.mesh

    @property
    def polynomial_degree(self) -> int:
        return whitney.polynomial_degree(self.mesh.dim, self.degree)

    def d(self) -> "Form":
        """The exterior derivative."""
        return Form(self.space, self.degree + 1, self.space.d(self.degree) @ self.values)

    def sample(self, samples: Samples) -> Array:
        n, k, proxy = self.mesh.dim, self.degree, self.space._proxy(self.degree)
        faces = self.mesh.complex.cell_faces(k)[samples.cells]
        at_corners = np.tensordot(self.integrals[faces], whitney.corner_values(n, k), (1, 1))
        values = samples.barycentric @ (at_corners @ np.swapaxes(proxy.frames(samples), 1, 2))
        return np.asarray(values.reshape(samples.shape + proxy.shape))

    @cached_property
    def integrals(self) -> Array:
        """The integrals over all k-simplices of the mesh, the essential ones included."""
        return self.space._pair.extend(self.degree, self.values)

    def __call__(self, points: ArrayLike) -> Array:
        """The field at points (N, space): (N,) for a scalar, otherwise (N, components)."""
        return self.sample(Samples.at(self.mesh, points))[:, 0]

    def integrate(self, chain: Chain) -> float:
        """The integral over a chain of the mesh's complex."""
        if not isinstance(chain, Chain) or chain.degree != self.degree:
            raise DataError(
                f"a form of degree {self.degree} is integrated over a Chain of that degree, not "
                f"over {chain!r}. mesh.chain(patch) and mesh.path(points) make chains."
            )
        if chain.complex.matches(self.mesh.complex):
            return float(self.integrals[chain.support] @ chain.coefficients)
        if chain.complex.matches(self.space):
            return float(self.values[chain.support] @ chain.coefficients)
        raise DataError("the chain is on another complex than the form. Build it on mesh.complex.")

    def inner(self, other: "Form") -> float:
        """The L2 inner product."""
        self._check_partner(other)
        if not len(self.values):
            return 0.0
        return float(self.values @ (self.space._mass(self.degree) @ other.values))

    def norm(self) -> float:
        """The L2 norm."""
        return float(np.sqrt(max(self.inner(self), 0.0)))

    def error(self, field: FieldLike) -> float:
        """The L2 norm of the difference from a field."""
        shape = self.space._proxy(self.degree).shape
        return distance(self, as_field(self.mesh, field, [shape], "the field"))

    def _check_partner(self, other: "Form") -> None:
        if not isinstance(other, Form) or other.degree != self.degree:
            raise DataError(
                f"{self!r} can only be combined with a form of its degree, not {other!r}."
            )
        if not self.space._same_as(other.space):
            raise DataError(
                f"the forms belong to different spaces, {self.space} and {other.space}. Bring one "
                "into the other's space with interpolate or project."
            )

    def __add__(self, other: "Form") -> "Form":
        if not isinstance(other, Form):
            return NotImplemented
        self._check_partner(other)
        return Form(self.space, self.degree, self.values + other.values)

    def __radd__(self, zero: int) -> "Form":
        return self if isinstance(zero, int) and zero == 0 else NotImplemented  # for sum()

    def __sub__(self, other: "Form") -> "Form":
        return self + -other

    def __neg__(self) -> "Form":
        return self * -1

    def __mul__(self, factor: float) -> "Form":
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        return Form(self.space, self.degree, float(factor) * self.values)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Form":
        return self * (1 / divisor)

    def __repr__(self) -> str:
        return f"Form(degree={self.degree}, {len(self.values)} values)"
