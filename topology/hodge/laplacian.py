"""Hodge's Laplacian Δ = dδ + δd: source problems, and the lowest eigenpairs.

Δ keeps the three parts of Hodge's decomposition apart. On the coexact k-forms it is K_k u = M_k f,
and d carries that problem to the exact (k+1)-forms. So no mixed system is needed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np

from dec import CochainComplex, DataError, DeRham, Form
from dec.arrays.tables import Array, frozen
from dec.errors import counted, unknown
from dec.forms.fields.coefficients import FieldLike
from dec.solvers.options import Settings, SolverOptions
from dec.weak.spectra import Eigenpairs
from topology.hodge.harmonic import harmonic_forms
from topology.hodge.modes import coexact_modes, ranks
from topology.hodge.splitting import (
    HodgeSpace,
    Splitting,
    hodge_space,
    length,
    load_of,
    splitting,
    star_name,
)

Weights: TypeAlias = Mapping[int, FieldLike] | None
"""A material for the inner product of some degrees. The others have 1."""


def solve_laplacian(
    V: CochainComplex,
    k: int,
    f: FieldLike,
    weights: Weights = None,
    **options: Unpack[SolverOptions],
) -> tuple[Any, Any]:
    """The k-forms u and p with Δu + p = f, where p is harmonic and u is orthogonal to those.

    `f` is a form or a field. `weights` maps degrees to materials w. Then δ is the adjoint of d in
    the weighted products, and the equation is w_k (Δu + p) = f.

    On a complex that is no `DeRham`, all are cochains, and a weight has a number for each cell.
    """
    V = hodge_space(V, k, "the Laplacian needs")
    w, settings = _checked(V, weights), Settings.of(options)
    split = {j: splitting(V, j, w.get(j), settings) for j in range(V.dim + 1) if abs(j - k) < 2}
    _require_positive(split.values() if k else ())
    here, F = split[k], _load(V, k, f)
    (exact, potential), p = here.exact(F), here.harmonic(F)

    u, δu = np.zeros(len(F)), None
    floor = length(V) * here.size(F)
    if k < V.dim:
        ratio = np.sqrt(_mean_weight(here) / _mean_weight(split[k + 1]))
        u = split[k + 1].solve(np.zeros(V.size(k + 1)), F - here.load(exact + p), floor * ratio)[1]
    if k > 0:
        δu = split[k - 1].load(split[k - 1].with_codifferential(potential, None))
    return V.form(k, here.with_codifferential(u, δu)), V.form(k, p)


def eigenpairs(
    V: CochainComplex,
    k: int,
    count: int = 6,
    modes: Literal["all", "exact", "coexact"] = "all",
    weights: Weights = None,
    *,
    harmonic: bool = False,
    **options: Unpack[SolverOptions],
) -> Eigenpairs:
    """The `count` lowest positive eigenvalues of Δ on k-forms, with their forms.

    `modes` is "coexact" for those of δd (for 1-forms, Maxwell's), "exact" for those of dδ, or
    "all". With `harmonic`, the harmonic forms come first, and count too. `weights` maps degrees to
    materials, and the forms are orthonormal in the weighted product. On a complex that is no
    `DeRham` they are cochains, and a weight has a number for each cell.

    `tolerance` bounds the relative residual of each pair, by default to 1e-8. The error of a value
    goes with its square.
    """
    V = hodge_space(V, k, "the Laplacian needs")
    w, settings = _checked(V, weights), Settings.of(options)
    degrees = {"all": (k - 1, k), "exact": (k - 1,), "coexact": (k,)}
    if not isinstance(modes, str) or modes not in degrees:
        raise DataError(unknown("choice of modes", modes, degrees))
    rank = dict(enumerate(ranks(V))) | {-1: 0}
    zeros = V.size(k) - rank[k] - rank[k - 1] if harmonic else 0
    _require_count(count, zeros + sum(rank[j] for j in degrees[modes]), k, modes)

    pairs: list[tuple[float, Any]] = []
    exactly = replace(settings, tolerance=None)
    if zeros:
        forms = harmonic_forms(
            V if isinstance(V, DeRham) else V.complex, k, w.get(k), True, solver=exactly
        )
        pairs += [(0.0, form) for form in forms]
    for j in (j for j in degrees[modes] if rank[j] and count > zeros):
        here, above = (splitting(V, i, w.get(i), exactly) for i in (j, j + 1))
        _require_positive([here, above] if k else [here])
        values, rows = coexact_modes(here, w.get(j + 1), min(count - zeros, rank[j]), settings)
        for λ, row in zip(values, rows, strict=True):
            pairs.append((λ, V.form(j, row) if j == k else V.form(j, row).d() / np.sqrt(λ)))
    pairs = sorted(pairs, key=lambda pair: pair[0])[:count]
    return Eigenpairs(frozen(np.array([λ for λ, _ in pairs])), [form for _, form in pairs])


def _checked(V: HodgeSpace, weights: Weights) -> Mapping[int, FieldLike]:
    if weights is None:
        return {}
    if not isinstance(weights, Mapping) or not set(weights) <= set(range(V.dim + 1)):
        raise DataError(
            f"weights must map degrees from 0 to {V.dim} to materials, as in {{1: material}}, not "
            f"be {repr(weights)[:60]}."
        )
    return weights


def _require_count(count: int, most: int, k: int, modes: str) -> None:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise DataError(f"count must be a whole number, 1 or more, not {count!r}.")
    if count > most:
        kind = "mode" if modes == "all" else f"{modes} mode"
        raise DataError(
            f"count is {count}, but the {k}-forms of this space have {counted(most, kind)}. Ask "
            "for fewer or for other modes, or refine the mesh."
        )


def _require_positive(splittings: Iterable[Splitting]) -> None:
    """Refuse a star that is no inner product. For 0-forms, that of degree 1 need not be one."""
    for split in splittings:
        V, kept = split.space, split.space.pair.kept(split.k)
        wrong = kept[split.project.mass.diagonal()[kept].real <= 0]
        if wrong.size and isinstance(V, DeRham):
            raise DataError(
                f"the {star_name(V, split.k)} star of degree {split.k} is not positive at "
                f"{V.mesh.place(split.k, wrong[0])}, so δ is no adjoint. Use a mesh whose cells "
                "hold their circumcentres, or the Galerkin or barycentric metric."
            )


def _load(V: HodgeSpace, k: int, f: FieldLike) -> Array:
    if isinstance(f, Form) and f.degree != k:
        raise DataError(f"f must have the degree {k} of the unknown, but it is {f!r}.")
    return load_of(V, k, f)


def _mean_weight(split: Splitting) -> float:
    plain = split.space.unconstrained.distributed_mass(split.k)
    return float(abs(split.project.mass.diagonal()).sum() / abs(plain.diagonal()).sum())
