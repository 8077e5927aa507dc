"""Flux functions: the potentials that carry a flux round a handle (§7.2, §7.3)."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dec import Chain, Cochain, CochainComplex, Mesh, MeshError
from dec.algebra import smith
from dec.algebra.chains import combinations, stack
from dec.arrays.tables import Array, Sparse
from schemes.curl_div.problem import CurlDiv
from topology.trees.belted import SpanningTree, as_tree


def flux_functions(mesh: Mesh, tree: SpanningTree | int | None = None) -> list[Cochain]:
    """For each handle, an integer potential whose curl has a unit flux round it and no normal part.

    Each is a whole cocycle of the boundary that vanishes on the tree, extended by zero. The single
    flux edge of §7.2 would have a normal part on the two facets beside it. Function i has the flux
    δ_ij through the cross-section that carries `fluxes[j]` of a `CurlDiv`. In 2D there is one for
    each hole, and it is constant on each wall. `tree` is a `SpanningTree` or a seed.
    """
    cycles = CurlDiv(mesh).cycles
    cocycles = _boundary_cocycles(as_tree(tree, mesh, mesh.boundary_facets))
    inverse = smith.right_inverse(_fluxes(cocycles, cycles.cycles(cycles.second), mesh))
    if inverse is None:
        raise MeshError(
            "this mesh has a closed cross-section, as a periodic mesh or a surface with a handle "
            "does, and no curl has a flux through that. Use the cocycles of "
            f"topology.homology(mesh, relative=True) in degree {mesh.dim - 1} as fields."
        )
    return combinations(inverse.T.tocsr(), cocycles)


def carrying(fluxes: Array, sections: Sequence[Chain], tree: SpanningTree) -> tuple[Array, Array]:
    """The sum of flux functions that has given fluxes through the sections, and the fluxes left.

    None are left on a domain in space with normal data all round. Elsewhere some sections may
    combine to a closed one, through which no curl has a flux.
    """
    mesh = tree.mesh
    cocycles = _boundary_cocycles(tree) if len(sections) else []
    P, domain, codomain = _fluxes(cocycles, sections, mesh), smith.Basis(), smith.Basis()
    pivots = smith.diagonalize(smith.columns_of(P), domain, codomain)
    functions = smith.matrix_of((domain.vector(pivot.column) for pivot in pivots), P.shape[1])
    shares = smith.matrix_of((codomain.dual(pivot.row) for pivot in pivots), P.shape[0]) @ fluxes
    x = shares / [pivot.value for pivot in pivots] @ functions
    return x @ stack(cocycles, mesh.complex.size(mesh.dim - 2)), fluxes - P @ x


def _boundary_cocycles(tree: SpanningTree) -> list[Cochain]:
    """A basis of the cohomology of the tree's facets, in the degree of a potential."""
    K, p = tree.mesh.complex, tree.mesh.dim - 2
    cells = np.flatnonzero(tree.mesh.pair(tree.facets).mask(p))
    if p:
        cells = np.setdiff1d(cells, tree.edges)
    closed = CochainComplex([K.d(p)[tree.facets][:, cells]]).reduction.cocycles(0)
    return [Cochain.on(K, p, cells[support], values) for support, values in closed]


def _fluxes(potentials: Sequence[Cochain], sections: Sequence[Chain], mesh: Mesh) -> Sparse:
    """The flux of each potential's curl through each section, by Stokes: a row for each section."""
    K, p = mesh.complex, mesh.dim - 2
    rims = stack(sections, K.size(p + 1)) @ K.d(p)
    return sparse.csr_array(rims @ stack(potentials, K.size(p)).T)
