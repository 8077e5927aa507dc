"""Generators with small coefficients, where Euclid's steps have left long ones."""

from collections.abc import Callable

import numpy as np

from dec import Chain, Cochain
from dec.algebra.chains import Term
from dec.algebra.integers import largest
from dec.arrays.tables import Sparse
from topology.groups.homology import Bases

_SHORT_BITS, _FLOAT_BITS, _MOST_STEPS = 16, 40, 2000


def with_small_coefficients(find: Callable[[int], Bases], k: int) -> Bases:
    """The bases that `find` gives, changed by boundaries and coboundaries only."""
    chains, cochains = find(k)
    return (
        [_lessened(c, c.complex.narrow_d(k), k + 1, Chain.boundary) for c in chains],
        [_lessened(w, w.complex.narrow_boundary(k), k - 1, Cochain.d) for w in cochains],
    )


def _lessened(term: Term, images: Sparse, degree: int, apply: Callable[[Term], Term]) -> Term:
    """The term less apply(x), for integer x near the least-squares solution.

    Row i of `images` is the image of cell i. Floats only propose x, some leading bits at a time,
    and the subtraction is exact.
    """
    while (bits := largest(term.coefficients).bit_length()) > _SHORT_BITS and images.nnz:
        from scipy.sparse.linalg import lsmr

        shift = max(bits - _FLOAT_BITS, 0)
        leading = (term.values >> shift).astype(float)
        x = lsmr(images.T.astype(float), leading, atol=1e-12, btol=1e-12, maxiter=_MOST_STEPS)[0]
        whole = np.frompyfunc(int, 1, 1)(np.rint(x)) << shift
        less = term - apply(type(term)(term.complex, degree, whole))
        if largest(less.coefficients).bit_length() >= bits:
            break
        term = less
    return term
