"""The door to the two methods."""

from collections.abc import Sequence
from typing import Literal, Unpack

import numpy as np

from dec import DataError, DeRham, Form
from dec.arrays.tables import Array
from dec.errors import require_choice
from dec.forms.fields.coefficients import FieldLike
from dec.solvers.options import Settings, SolverOptions
from schemes.hodge_dirac.cascade import cascade
from schemes.hodge_dirac.monolithic import Dirac
from topology.hodge.splitting import load_of


def solve(
    V: DeRham,
    f: Sequence[FieldLike],
    method: Literal["cascade", "monolithic"] = "cascade",
    **options: Unpack[SolverOptions],
) -> tuple[list[Form], list[Form]]:
    """Forms u and p of every degree: (d + δ)u + p = f, with p harmonic and u orthogonal to those.

    `f` has a form, a field or None for each degree. Any data has a solution, and p is its harmonic
    part. On a vector field that stands for a 1-form, δ is minus the divergence.

    "cascade" solves semidefinite systems, one degree at a time. "monolithic" factors the whole
    indefinite system (26) of Azerad and Hanot, and suits small meshes.
    """
    if not isinstance(V, DeRham):
        raise DataError(
            f"solve needs a DeRham space, not {type(V).__name__}. Try dec.DeRham(mesh)."
        )
    require_choice("method", method, ("cascade", "monolithic"))
    if isinstance(f, str) or not isinstance(f, Sequence) or len(f) != V.dim + 1:
        raise DataError(f"give f as a list with a form, or None, for each degree 0..{V.dim}.")
    settings, F = Settings.of(options), [_load(V, *item) for item in enumerate(f)]
    if method == "monolithic" and (V.phase is not None or any(map(np.iscomplexobj, F))):
        raise DataError('the method "monolithic" takes real data and no phase. Use "cascade".')
    u, p = cascade(V, F, settings) if method == "cascade" else Dirac(V)(dict(enumerate(F)))
    return [V.form(*item) for item in enumerate(u)], [V.form(*item) for item in enumerate(p)]


def _load(V: DeRham, k: int, f: FieldLike) -> Array:
    if f is None:
        return np.zeros(V.size(k))
    if isinstance(f, Form) and f.degree != k:
        raise DataError(f"f[{k}] must have degree {k}, but it is {f!r}. List the forms by degree.")
    return load_of(V, k, f)
