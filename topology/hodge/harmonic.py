"""Harmonic forms."""

from typing import Any, Unpack

import numpy as np

from dec import CochainComplex, DataError
from dec.forms.fields.coefficients import FieldLike
from dec.solvers.options import Settings, SolverOptions
from topology.hodge.splitting import hodge_space, splitting, star_name


def harmonic_forms(
    V: CochainComplex,
    k: int,
    weight: FieldLike = None,
    orthonormal: bool = False,
    **options: Unpack[SolverOptions],
) -> list[Any]:
    """A basis of the k-forms h with dh = 0 and δ(weight h) = 0.

    Each is an integer cocycle less its exact part, so their number is a Betti number and no
    eigenvalue is computed. Form i has the integral δ_ij over cycle j of
    `homology(V.mesh, V.essential)`. `orthonormal` gives the basis nearest to that one which is
    orthonormal in the weighted product.

    On a complex that is no `DeRham` they are cochains, and `weight` has a number for each cell.
    """
    V = hodge_space(V, k, "harmonic forms need")
    split = splitting(V, k, weight, Settings.of(options))
    H = split.harmonics
    combinations = np.eye(H.shape[0])
    if orthonormal and H.shape[0]:
        squares, axes = np.linalg.eigh(split.gram.toarray())
        if not squares[0] > 0:
            raise DataError(
                f"the {star_name(V, k)} metric of degree {k} is not positive, so no basis is "
                "orthonormal. Use the Galerkin metric."
            )
        combinations = axes.conj() / np.sqrt(squares) @ axes.T
    return [V.form(k, row @ H) for row in combinations]
