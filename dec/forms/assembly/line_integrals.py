"""Integrals of 1-forms along polylines that cut through the cells."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.arrays.tables import Sparse
from dec.elements.quadrature import rule
from dec.forms.assembly.dofmap import Basis


def along(basis: Basis, points: ArrayLike) -> Sparse:
    """A row with the integral of each basis 1-form along the part of a polyline in the mesh.

    For Whitney's forms that is the chain `mesh.path(points)`. No chain sees the other forms.
    """
    mesh, forms, (nodes, weights) = basis.mesh, basis.element.basis, rule(1, basis.element.degree)
    chain = mesh.path(points)
    cells, a, b = mesh.spatial_index.trace(np.asarray(points, float))
    components = forms(nodes @ np.stack([a, b], axis=1))
    integrals = np.einsum("q,nqfi,ni->nf", weights, components, (b - a)[:, 1:])
    row = np.bincount(basis.dofmap[cells].ravel(), integrals.ravel(), basis.size)
    row[basis.part("whitney")] = chain.values
    return sparse.csr_array(row[None])
