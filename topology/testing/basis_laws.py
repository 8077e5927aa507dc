"""The laws of a `cohomology-basis` plugin."""

from itertools import combinations
from math import gcd

import numpy as np
from scipy.sparse.linalg import spsolve

from dec import Mesh
from dec.arrays.tables import Array
from dec.testing import Case, domains, law, meshes
from dec.testing.demands import require
from topology.linking import CohomologyBasis


def _cochains(basis: CohomologyBasis, mesh: Mesh) -> Array:
    found = list(basis(mesh))
    require(all(w.degree == 1 for w in found), "a cochain has another degree than 1.")
    return np.reshape([w.values for w in found], (len(found), mesh.complex.size(1)))


@law("cohomology-basis")
def one_for_each_handle(basis: CohomologyBasis, case: Case) -> None:
    """There are as many cochains as the domain was built to have handles."""
    mesh, betti = case.draw("domain", domains(patches=False))
    count = len(_cochains(basis, mesh))
    require(count == betti[1], f"their number is {count} and not {betti[1]}.")


@law("cohomology-basis")
def integer_cocycles(basis: CohomologyBasis, case: Case) -> None:
    """Each cochain has whole values, and sums to zero round every triangle."""
    mesh = case.draw("mesh", meshes(handles=(1, 2)))
    for i, z in enumerate(_cochains(basis, mesh)):
        require(not (z % 1).any(), f"cochain {i} has a value that is not whole.")
        wrong = np.flatnonzero(mesh.complex.d(1).toarray() @ z)
        require(not len(wrong), f"cochain {i} has a curl on the triangles {wrong[:9].tolist()}.")


@law("cohomology-basis")
def spans(basis: CohomologyBasis, case: Case) -> None:
    """Every class of H^1 is an integer combination of the cochains.

    The circuits of a spanning tree span H_1. So for g handles, the minors of size g of the
    cochains' values on those circuits must have no common factor.
    """
    mesh, betti = case.draw("domain", domains(handles=(1, 2), patches=False))
    Z, d = _cochains(basis, mesh).astype(float), mesh.complex.d(0)[:, 1:].astype(float)
    tree = _spanning_tree(mesh)
    on_circuits = np.reshape([z - d @ spsolve(d[tree].tocsc(), z[tree]) for z in Z], Z.shape)
    periods = np.unique(on_circuits.round(6), axis=1) if len(Z) else Z
    minors = (
        np.linalg.det(periods[np.ix_(rows, columns)])
        for rows in combinations(range(len(Z)), betti[1])
        for columns in combinations(range(periods.shape[1]), betti[1])
    )
    index = gcd(*map(round, minors))
    require(index == 1, f"they span a subgroup of index {index or 'infinity'}.")


def _spanning_tree(mesh: Mesh) -> Array:
    """The edges of SciPy's tree, which owes nothing to the library's elimination."""
    from scipy.sparse import csgraph

    d = abs(mesh.complex.d(0))
    order, parents = csgraph.breadth_first_order(d.T @ d, 0)
    return mesh.complex.index(np.column_stack([order[1:], parents[order[1:]]]))
