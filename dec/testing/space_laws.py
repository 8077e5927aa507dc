"""The laws of a space. The subject is a `DeRham`, perhaps of a class with a metric of its own."""

from typing import TYPE_CHECKING

import numpy as np
from hypothesis import strategies as st

from dec.forms.derham import DeRham
from dec.testing.demands import require, require_close, require_positive, require_symmetric
from dec.testing.running import Case, law
from dec.testing.strategies.calculus import forms, polynomial_forms

if TYPE_CHECKING:
    from dec.symbolic import SymbolicForm

_MOST_UNKNOWNS = 50_000
"""The factors of a larger matrix may not fit in memory."""


def _require_space(V: object) -> None:
    require(isinstance(V, DeRham), "the subject is no space. Give one, such as dec.DeRham(mesh).")


def _polynomial(V: DeRham, case: Case, k: int, degree: int) -> "SymbolicForm":
    if len(V.essential) or not V.mesh.is_embedded:
        case.decline("polynomial forms need a domain in space, and no essential conditions.")
    return case.draw("form", polynomial_forms(V.dim, k, degree))


@law("space")
def metric_is_symmetric(V: DeRham, case: Case) -> None:
    """The mass matrix of every degree is symmetric."""
    _require_space(V)
    for k in range(V.dim + 1):
        require_symmetric(f"mass({k})", V.mass(k))


@law("space")
def metric_is_positive(V: DeRham, case: Case) -> None:
    """The mass matrix of every degree is positive definite."""
    _require_space(V)
    if max(V.sizes) > _MOST_UNKNOWNS:
        case.decline("the space is too large to factor. Use a coarser mesh.")
    for k in np.flatnonzero(V.sizes).tolist():
        require_positive(f"mass({k})", V.mass(k))


@law("space")
def codifferential_is_adjoint(V: DeRham, case: Case) -> None:
    """(δv, u) = (v, du) in the product of the mass matrices, for every basis form u."""
    _require_space(V)
    k = case.draw("k", st.integers(1, V.dim))
    v = case.draw("v", forms(V, k))
    d, Mv = V.d(k - 1), V.mass(k) @ v.values
    size = (abs(d).T @ abs(Mv)).max(initial=0)
    require_close("(δv, u)", V.mass(k - 1) @ v.codifferential().values, d.T @ Mv, 1e-7, size)


@law("space")
def interpolation_commutes(V: DeRham, case: Case) -> None:
    """The interpolant of dω is d of the interpolant of ω, for a polynomial form ω."""
    _require_space(V)
    k = case.draw("k", st.integers(0, V.dim - 1))
    ω = _polynomial(V, case, k, V.order + 1)
    u, du = V.interpolate(k, ω).values, V.interpolate(k + 1, ω.d()).values
    # A form can have no moments, so its own size is not to be read from them.
    size = V.form(k, 0 * u).error(ω) * V.mesh.volumes(k).max() / V.mesh.volumes().sum() ** 0.5
    require_close("d of the interpolant", V.d(k) @ u, du, size=size)


@law("space")
def polynomials_are_reproduced(V: DeRham, case: Case) -> None:
    """A polynomial form of a degree that the sequence holds is its own interpolant."""
    _require_space(V)
    k = case.draw("k", st.integers(0, V.dim))
    ω = _polynomial(V, case, k, V.order - V.family[: max(k - 1, 0)].count("full") - (k > 0))
    u = V.interpolate(k, ω)
    require_close("the interpolant's error", u.error(ω), 0, 1e-8, (0 * u).error(ω))


@law("space")
def constants_have_their_norm(V: DeRham, case: Case) -> None:
    """The squared norm of a constant form is the volume times the sum of its squared components."""
    _require_space(V)
    k = case.draw("k", st.integers(0, V.dim))
    ω, corners = _polynomial(V, case, k, 0), V.mesh.corners()
    volume = abs(np.linalg.det(np.diff(corners, axis=1))).sum() / np.arange(1, V.dim + 1).prod()
    u, square = V.interpolate(k, ω).values, sum(float(f) ** 2 for f in ω.components.values())
    require_close("the squared norm", u @ V.mass(k) @ u, volume * square, 1e-8)
