"""The laws of a `decomposition` plugin, for forms and for cochains, on dense matrices."""

from typing import Any

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st
from scipy import linalg

from dec import DeRham, Form
from dec.arrays.tables import Array
from dec.testing import Case, cochains, complexes, forms, law, materials, meshes, spaces
from dec.testing.demands import require_close
from dec.testing.strategies.algebra import vectors
from topology.hodge import DecompositionMethod

_TOLERANCE = 1e-6

_SPACES = st.one_of(
    spaces(meshes((2,)), (None, True), max_order=2),
    spaces(meshes((3,), (0, 1), (0, 1)), (None, True), max_order=1),
)


class _Split:
    """A drawn form or cochain u, and what the method makes of it."""

    def __init__(self, method: DecompositionMethod, case: Case) -> None:
        self.complex = K = case.draw("K", st.one_of(complexes(), _SPACES))
        u: Any = case.draw("u", forms(K) if isinstance(K, DeRham) else cochains(K))
        assume(u.values.any())
        self.degree, self.u, k = u.degree, u.values.astype(float), u.degree
        if isinstance(u, Form):
            kinds = ("scalar", "formula", "tensor")[: 3 if 0 < k < K.dim else 2]
            weights = [materials(K.dim, (kind,)) for kind in kinds]
            weight = case.draw("weight", st.one_of(st.none(), *weights))
            self.weighted = u.space.mass(k, weight).toarray()
        else:
            positive = vectors(K.size(k)).map(lambda values: (abs(values) + 1).tolist())
            weight = case.draw("weight", st.none() | positive)
            self.weighted = np.diag(np.ones(K.size(k)) if weight is None else weight)
        self.parts = method(u, weight)

    def d(self, shift: int) -> Array:
        return self.complex.d(self.degree + shift).toarray()

    def mass(self, shift: int) -> Array:
        """The inner product with no weight, some degrees above u."""
        K, k = self.complex, self.degree + shift
        return K.mass(k).toarray() if isinstance(K, DeRham) and K.size(k) else np.eye(K.size(k))

    def require_equal(self, what: str, found: Array, expected: Any, factor: Any = 1) -> None:
        """They must agree, beside u times the largest entry of `factor`."""
        size = abs(self.u).max(initial=0) * np.abs(factor).max(initial=0)
        require_close(what, found, expected, _TOLERANCE, size)


@law("decomposition")
def parts_add_up(method: DecompositionMethod, case: Case) -> None:
    """u = exact + coexact + harmonic."""
    split = _Split(method, case)
    total = split.parts.exact.values + split.parts.coexact.values + split.parts.harmonic.values
    split.require_equal("the sum", total, split.u)


@law("decomposition")
def exact_part(method: DecompositionMethod, case: Case) -> None:
    """exact = d potential."""
    split = _Split(method, case)
    found = split.d(-1) @ split.parts.potential.values
    split.require_equal("d potential", found, split.parts.exact.values)


@law("decomposition")
def coexact_part(method: DecompositionMethod, case: Case) -> None:
    """weight·coexact = δ copotential."""
    split = _Split(method, case)
    found, M = split.d(0).T @ split.mass(1) @ split.parts.copotential.values, split.weighted
    split.require_equal("the load of δ copotential", found, M @ split.parts.coexact.values, M)


@law("decomposition")
def harmonic_part(method: DecompositionMethod, case: Case) -> None:
    """d harmonic = 0, and δ(weight·harmonic) = 0."""
    split = _Split(method, case)
    h, M = split.parts.harmonic.values, split.weighted
    split.require_equal("d harmonic", split.d(0) @ h, 0)
    split.require_equal("the load of δ(weight·harmonic)", split.d(-1).T @ M @ h, 0, M)


@law("decomposition")
def least_potentials(method: DecompositionMethod, case: Case) -> None:
    """Each potential is the least of those with its derivative: it is orthogonal to the kernel."""
    split = _Split(method, case)
    below, above = split.mass(-1), split.mass(1)
    for name, M, derivative in (
        ("potential", below, split.d(-1)),
        ("copotential", above, split.d(0).T @ above),
    ):
        x = getattr(split.parts, name).values
        products = linalg.null_space(derivative, 1e-11).T @ M @ x
        size = abs(M).max(initial=0) * abs(x).max(initial=0)
        require_close(f"the {name}'s product with the kernel", products, 0, _TOLERANCE, size)
