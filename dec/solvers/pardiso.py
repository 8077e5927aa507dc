"""The solver `pardiso`: a factorisation by Intel's library, which is an optional extra."""

from importlib.util import find_spec

import numpy as np
from scipy import sparse

from dec import plugins
from dec.arrays.tables import Sparse
from dec.errors import SolverError
from dec.solvers.direct import Direct, Factorisation, superlu
from dec.solvers.protocol import Preconditioner

_WORTH_LOADING = 5000

_OPTIONS = {0: 1, 1: 2, 7: 0, 9: 16, 10: 0, 12: 0, 20: 1}
"""METIS's order. The caller scales and refines, and pivots are changed only below 1e-16."""


def pardiso(S: Sparse) -> Preconditioner:
    """The solve with the factors of S. Of a symmetric matrix, it needs but half."""
    try:
        import pymklpardiso as library
    except ImportError as error:
        raise SolverError(
            f"the solver 'pardiso' needs py-mkl-pardiso, which cannot be loaded ({error}). On an "
            "x86 processor, pip install '.[pardiso]' in a clone. Elsewhere use 'direct'."
        ) from None
    if not S.shape[0]:
        return np.copy
    is_complex, is_symmetric = S.dtype.kind == "c", abs(S - S.T).max() <= 1e-14
    if is_symmetric:
        kind = library.MTYPE_COMPLEX_SYM if is_complex else library.MTYPE_REAL_SYM_INDEF
    else:
        kind = library.MTYPE_COMPLEX_NONSYM if is_complex else library.MTYPE_REAL_NONSYM
    given = sparse.triu(S, format="csr") if is_symmetric else S.copy()
    given.sum_duplicates()
    try:
        factors = library.PardisoSolver(given, kind, _OPTIONS)
    except (RuntimeError, MemoryError) as error:
        raise SolverError(
            f"PARDISO cannot factor a system with {S.shape[0]:,} unknowns ({error}). Use the "
            "solver 'direct' or 'cg'."
        ) from None
    return lambda r: np.asarray(factors.solve(r))


@plugins.register("solver", "pardiso")
class Pardiso(Direct):
    """`direct`, with the factors of PARDISO."""

    factorisation: Factorisation = staticmethod(pardiso)


def fastest(size: int) -> Factorisation:
    """PARDISO if it is installed, and the system is large enough to gain by it."""
    return pardiso if size >= _WORTH_LOADING and find_spec("pymklpardiso") else superlu
