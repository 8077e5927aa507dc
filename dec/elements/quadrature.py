"""Quadrature rules on simplices, and their degrees."""

from functools import cache

import numpy as np

from dec.arrays.tables import Array, frozen

SMOOTH = 7
"""The least degree of the rule for an integrand that is not known to be a polynomial."""

HIGHEST = 13
"""Polynomial fields are integrated exactly up to this degree."""


@cache
def rule(dim: int, degree: int) -> tuple[Array, Array]:
    """Barycentric points, and positive weights that sum to one, exact up to a degree.

    For any degree but 2 this is the conical product rule: a simplex is a cone over one of a
    dimension less, with a Gauss–Jacobi rule along the rays.
    """
    if dim == 0:
        return frozen(np.ones((1, 1))), frozen(np.ones(1))
    if degree == 2:  # Hammer and Stroud's rule, with a point near each corner
        near = (1 - (dim + 2) ** -0.5) / (dim + 1)
        points = near + (1 - (dim + 1) * near) * np.eye(dim + 1)
        return frozen(points), frozen(np.full(dim + 1, 1 / (dim + 1)))
    from scipy.special import roots_sh_jacobi

    base, base_weights = rule(dim - 1, degree)
    t, ray_weights = roots_sh_jacobi(degree // 2 + 1, dim, dim)  # the weight t^(dim - 1) on (0, 1)
    points = np.column_stack([np.kron(t[:, None], base), np.repeat(1 - t, len(base))])
    weights = np.kron(ray_weights, base_weights)
    return frozen(points), frozen(weights / weights.sum())


def rule_degree(field: int | None, factor: int, order: int = 0) -> int:
    """The rule for a field of a polynomial degree, or None, times a polynomial `factor`.

    A field that is no polynomial is resolved to a higher degree than elements of an `order` are.
    """
    if field is None:
        return max(SMOOTH, factor + max(5, order + 1))
    return min(field, max(HIGHEST, order + 1)) + factor


def product_degree(*degrees: int | None) -> int | None:
    """The polynomial degree of a product. None stands for a function that is no polynomial."""
    return None if None in degrees else sum(degree or 0 for degree in degrees)


def highest_degree(*degrees: int | None) -> int | None:
    """The polynomial degree of a sum."""
    return None if None in degrees else max(degree or 0 for degree in degrees)
