"""The decomposition `projection`: each part from one semidefinite system."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from dec import Cochain, CochainComplex, Form, plugins
from dec.arrays.graphs import components
from dec.arrays.tables import Array, Sparse
from dec.forms.fields.coefficients import FieldLike
from dec.forms.weighted import WeightedComplex
from dec.parallel import matrices
from dec.solvers.options import Settings, SolverOptions
from dec.systems.auxiliary_spaces import is_graph
from dec.systems.projection import Projection
from topology.hodge.decomposition import Decomposition
from topology.hodge.splitting import length, splitting


@plugins.register("decomposition", "projection")
def by_projection(
    u: Form | Cochain,
    weight: Any,
    **options: Unpack[SolverOptions],
) -> Decomposition[Any]:
    """Project on two of the three subspaces, and take what is left for the third."""
    settings = Settings.of(options)
    return (
        _of_form(u, weight, settings) if isinstance(u, Form) else _of_cochain(u, weight, settings)
    )


def _of_form(u: Form, weight: FieldLike, settings: Settings) -> Decomposition[Form]:
    """The coexact part is what is left, for projecting on it would need the inverse of M."""
    V, k = u.space, u.degree
    split = splitting(V, k, weight, settings)
    load = split.load(u.values)
    (exact, x), harmonic = split.exact(load), split.harmonic(load)
    coexact = u.values - exact - harmonic

    def potential() -> Form:
        if k == 0:
            return Form(V, -1, x)
        below = splitting(V, k - 1, None, settings)
        return Form(V, k - 1, below.with_codifferential(x, None))

    def copotential() -> Form:
        values = np.zeros(V.size(k + 1))
        if k < V.dim:
            floor = length(V) * splitting(V, k, None, settings).size(load)
            values = splitting(V, k + 1, None, settings).solve(values, split.load(coexact), floor)[
                0
            ]
        return Form(V, k + 1, values)

    parts = (Form(V, k, values) for values in (exact, coexact, harmonic))
    return Decomposition(next(parts), next(parts), next(parts), potential, copotential)


def _of_cochain(u: Cochain, weight: ArrayLike | None, settings: Settings) -> Decomposition[Cochain]:
    """The harmonic part is what is left, for a graph may have as many cycles as edges."""
    K, k, values = u.complex, u.degree, u.values.astype(float)
    w = WeightedComplex(K).weights(k, weight)
    d, boundary = K.d(k - 1), K.boundary(k + 1)
    exact, x = _in_range(d, values, w, settings)
    weighted, y = _in_range(boundary, w * values, 1 / w, settings)
    parts = (Cochain(K, k, part) for part in (exact, weighted / w, values - exact - weighted / w))
    return Decomposition(
        next(parts),
        next(parts),
        next(parts),
        lambda: Cochain(K, k - 1, _least(d, x, settings)),
        lambda: Cochain(K, k + 1, _least(boundary, y, settings)),
    )


def _in_range(A: Sparse, values: Array, w: Array, settings: Settings) -> tuple[Array, Array]:
    """The A x nearest to the values in the norm Σ w v², and some such x."""
    if not A.nnz:
        return np.zeros(len(values)), np.zeros(A.shape[1])
    project = Projection(CochainComplex([A]), 1, matrices.diagonal(w, A), settings)
    rest, x = project.solve(values, None, float(np.sqrt(w @ values**2)))
    return values - rest, -x


def _least(A: Sparse, x: Array, settings: Settings) -> Array:
    """The shortest vector that has the same image under A."""
    if is_graph(A):
        part = components(abs(A).T @ abs(A))
        return np.asarray(x - (np.bincount(part, x) / np.bincount(part))[part]) if len(x) else x
    return _in_range(A.T.tocsr(), x, np.ones(len(x)), settings)[0]
