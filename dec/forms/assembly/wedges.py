"""The pairing ∫ a∧b of k-forms with (n - k)-forms. It needs no metric.

So it reads no geometry, and is several times faster than the same integral in `dec.weak`.
"""

from math import factorial

import numpy as np
from scipy import sparse

from dec.algebra.exterior import wedge_table
from dec.arrays.tables import Array, Sparse, blocks, mask_of
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.gram import reference_products
from dec.forms.assembly.sparsity import SparsityPattern


def wedge_load(a: Basis, b: Basis, values: Array) -> Array:
    """∫ a∧β for each basis form a, where β has the given coefficients on `b`."""
    mesh, reference, load = a.mesh, _reference(a, b), np.zeros(a.size)
    for block in blocks(len(mesh.cells), sum(reference.shape)):
        terms = mesh.orientation[block, None] * (values[b.dofmap[block]] @ reference.T)
        np.add.at(load, a.dofmap[block].ravel(), terms.ravel())
    return load


def wedge_products(a: Basis, A: Sparse, b: Basis, B: Sparse) -> Sparse:
    """The matrix of ∫ α∧β, for the rows α of A and β of B, from the cells where they meet."""
    cells = np.flatnonzero(mask_of(A.indices, a.size)[a.dofmap].any(axis=1))
    cells = cells[mask_of(B.indices, b.size)[b.dofmap[cells]].any(axis=1)]
    reference, signs = _reference(a, b), a.mesh.orientation[cells, None, None]
    pattern = SparsityPattern(a.dofmap[cells], b.dofmap[cells], (a.size, b.size), a.element.faces)
    W = pattern.sum(signs[block] * reference for block in blocks(len(cells), reference.size))
    return sparse.csr_array(A @ W @ B.T.tocsr())


def _reference(a: Basis, b: Basis) -> Array:
    n = a.mesh.dim
    signs = wedge_table(n, a.k, b.k)[:, :, 0]
    return np.tensordot(signs / factorial(n), reference_products(a.element, b.element), 2)
