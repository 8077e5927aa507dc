"""The laws of a complex. The subject is a `CochainComplex`, or the matrices [d0, d1, …]."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy import sparse

from dec.algebra import Cochain, CochainComplex
from dec.arrays.tables import Sparse
from dec.testing.demands import require
from dec.testing.running import Case, declining, law
from dec.testing.strategies.algebra import cochains


def _matrices(subject: Any) -> list[Sparse]:
    if isinstance(subject, CochainComplex):
        return [subject.d(k) for k in range(subject.dim)]
    listed = subject if isinstance(subject, Iterable) else []
    given: list[Any] = [d if sparse.issparse(d) else np.asarray(d) for d in listed]
    require(
        given and all(d.ndim == 2 and d.dtype.kind in "biuf" for d in given),
        f"the subject, of the type {type(subject).__name__}, is no complex. Give one, such as "
        "mesh.complex, or a list [d0, d1, …] of real matrices.",
    )
    return [sparse.csr_array(d) for d in given]


def _complex(subject: Any, case: Case) -> CochainComplex:
    if not isinstance(subject, CochainComplex):
        _matrices(subject)
        case.decline("bare matrices have no operations of their own.")
    return subject


@law("complex")
def shapes_chain(subject: Any, case: Case) -> None:
    """Each d_k has a column for every k-cell, and a row for every (k + 1)-cell."""
    d = _matrices(subject)
    is_complex = isinstance(subject, CochainComplex)
    sizes = subject.sizes if is_complex else [d[0].shape[1], *(matrix.shape[0] for matrix in d)]
    for k, matrix in enumerate(d):
        shape = sizes[k + 1], sizes[k]
        require(matrix.shape == shape, f"d{k} has the shape {matrix.shape} and not {shape}.")


@law("complex")
def d_twice_is_zero(subject: Any, case: Case) -> None:
    """d(d(w)) = 0 for the cochain w of every cell."""
    d = _matrices(subject)
    if len(d) < 2:
        case.decline("there are no two matrices to multiply.")
    for k in range(len(d) - 1):
        require(d[k + 1].shape[1] == d[k].shape[0], f"the shapes of d{k} and d{k + 1} do not fit.")
        first, second = d[k].astype(float), d[k + 1].astype(float)
        # Whole numbers leave no rounding, for as long as their products fit a float.
        is_whole = d[k].dtype.kind != "f" and d[k + 1].dtype.kind != "f"
        twice, terms = second @ first, abs(second) @ abs(first)
        require(np.isfinite(terms.data).all(), f"d{k} or d{k + 1} has an entry that is not finite.")
        columns, rows = (abs(twice) > (1e-15 if is_whole else 1e-10) * terms).T.nonzero()
        if len(rows):
            i, j = rows[columns.argmin()], columns.min()
            if isinstance(subject, CochainComplex):
                case.show("w", Cochain.on(subject, k, [j], 1))
            raise AssertionError(f"(d{k + 1} @ d{k})[{i}, {j}] is {twice[i, j]:.10g}.")


@law("complex")
def stokes(subject: Any, case: Case) -> None:
    """dw(c) = w(∂c) for all pairs of cells, so that the boundary is the transpose of d."""
    K = _complex(subject, case)
    for k in range(K.dim):
        d, boundary = K.d(k), K.boundary(k + 1)
        rows, columns = (d - boundary.T).nonzero()
        if len(rows):
            i, j = rows[0], columns[0]
            case.show("w", Cochain.on(K, k, [j], 1))
            raise AssertionError(
                f"d({k})[{i}, {j}] is {d[i, j]}, and boundary({k + 1})[{j}, {i}] is "
                f"{boundary[j, i]}."
            )


@law("complex")
def leibniz(subject: Any, case: Case) -> None:
    """d(a ∪ b) = da ∪ b + (-1)^p a ∪ db, for a cochain a of degree p."""
    K = _complex(subject, case)
    pairs = [(p, q) for p in range(K.dim) for q in range(K.dim - p)]
    p, q = case.draw("degrees", st.sampled_from(pairs or [(0, 0)]))
    with declining():
        K.splittings(p, q, np.zeros(0, int))
    a, b = case.draw("a", cochains(K, p)), case.draw("b", cochains(K, q))
    rest = a.cup(b).d() - a.d().cup(b) - (-1) ** p * a.cup(b.d())
    require(not len(rest.support), f"the sides differ on the cells {rest.support[:9].tolist()}.")
