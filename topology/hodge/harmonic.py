"""Harmonic forms."""

from typing import Unpack

import numpy as np

from dec import DataError, DeRham, Form
from dec.forms.fields.coefficients import FieldLike
from dec.solvers.options import Settings, SolverOptions
from topology.hodge.splitting import splitting


def harmonic_forms(
    V: DeRham,
    k: int,
    weight: FieldLike = None,
    orthonormal: bool = False,
    **options: Unpack[SolverOptions],
) -> list[Form]:
    """A basis of the k-forms h with dh = 0 and δ(weight h) = 0.

    Each is an integer cocycle less its exact part, so their number is a Betti number and no
    eigenvalue is computed. Form i has the integral δ_ij over cycle j of
    `homology(V.mesh, V.essential)`. `orthonormal` gives the basis nearest to that one which is
    orthonormal in the weighted product.
    """
    if not isinstance(V, DeRham):
        raise DataError(
            f"harmonic forms need a DeRham space, not {type(V).__name__}. Try dec.DeRham(mesh)."
        )
    split = splitting(V, V.basis(k).k, weight, Settings.of(options))
    H = split.harmonics
    combinations = np.eye(H.shape[0])
    if orthonormal and H.shape[0]:
        squares, axes = np.linalg.eigh(split.gram.toarray())
        if not squares[0] > 0:
            raise DataError(
                f"the {V.metric} metric of degree {k} is not positive, so no basis is orthonormal. "
                "Use the Galerkin metric."
            )
        combinations = axes / np.sqrt(squares) @ axes.T
    return [V.form(k, row @ H) for row in combinations]
