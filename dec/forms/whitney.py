"""Whitney's forms on the reference simplex, in any dimension and degree."""

from functools import cache
from math import factorial

import numpy as np

from dec.arrays import Array, frozen, subsets, subsets_less_one
from dec.mesh.geometry import minors


@cache
def corner_values(n: int, k: int) -> Array:
    """The k-forms at the corners of the n-simplex: (corner, k-face, component on dλ_i∧dλ_j…).

    The form of the face (i_0, …, i_k) is k! Σ_j (-1)^j λ_(i_j) dλ_(i_0)∧…∧dλ_(i_k), with dλ_(i_j)
    left out. It is linear, and its integral is one over its own face and zero over the others.
    """
    dλ = np.vstack([-np.ones(n), np.eye(n)])
    products = minors(dλ[None], k)[0]
    faces = subsets(n + 1, k + 1)
    values = np.zeros((n + 1, len(faces), products.shape[1]))
    for j, others in enumerate(subsets_less_one(n + 1, k + 1).T):
        values[faces[:, j], np.arange(len(faces))] = (-1) ** j * factorial(k) * products[others]
    return frozen(values)


def basis(n: int, k: int, barycentric: Array) -> Array:
    """The k-forms at Q points: (Q, k-face, component)."""
    return np.tensordot(barycentric, corner_values(n, k), 1)


def polynomial_degree(n: int, k: int) -> int:
    """The degree of the coefficients: n-forms are constant, and the others linear."""
    return int(k < n)
