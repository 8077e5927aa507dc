"""The wall of each cavity of a domain, even where walls touch."""

import numpy as np
from scipy import sparse

from dec import Chain, Mesh
from dec.arrays.graphs import joined
from dec.arrays.tables import Array
from dec.mesh import geometry
from topology.cycles.descriptions import enclosed, measure


def cavity_walls(mesh: Mesh) -> list[Chain]:
    """The closed parts of the boundary that face a cavity, with the domain's outward normal."""
    n, facets = mesh.dim, mesh.boundary_facets
    wall = joined(*_neighbours(mesh), len(facets))
    parts = np.split(facets[np.argsort(wall)], np.bincount(wall).cumsum()[:-1])
    chains = (Chain.on(mesh.complex, n - 1, part, mesh.outward[part]) for part in parts)
    # A body encloses a positive volume, a cavity a negative one, and a crack none.
    return [
        chain
        for chain in chains
        if not len(chain.boundary().support)
        and enclosed(mesh, chain)[0] < 1e-12 * measure(mesh, chain) ** (n / (n - 1))
    ]


def _neighbours(mesh: Mesh) -> tuple[Array, Array]:
    """The pairs of boundary facets that meet in a ridge, with only the outside between them."""
    sides = sparse.coo_array(mesh.complex.narrow_d(mesh.dim - 2)[mesh.boundary_facets])
    facet, ridge = sides.coords
    # A slot is a facet with one of its ridges. The boundary goes on in a slot of the other sign.
    signs = sides.data * mesh.outward[mesh.boundary_facets[facet]]
    slots = sparse.csr_array((signs, (np.arange(len(ridge)), ridge)))
    one, other = (slots @ slots.T < 0).nonzero()

    angles, has_choice = np.zeros(len(one)), np.bincount(one)[one] > 1
    a, b = one[has_choice], other[has_choice]
    angles[has_choice] = _angles(mesh, ridge[a], *mesh.boundary_facets[facet[[a, b]]])
    order = np.lexsort((angles, one))
    nearest = order[np.unique(one[order], return_index=True)[1]]
    return facet[one[nearest]], facet[other[nearest]]


def _angles(mesh: Mesh, ridges: Array, starts: Array, ends: Array) -> Array:
    """The angle about each ridge from one boundary facet to another, setting out outwards."""
    n = mesh.dim
    hinges = mesh.corners(n - 2, ridges)
    along = np.linalg.qr(geometry.jacobians(hinges)).Q

    def across(facets: Array) -> Array:
        rays = (mesh.corners(n - 1, facets) - hinges[:, :1]).sum(axis=1)
        return np.asarray(rays - np.einsum("nik,njk,nj->ni", along, along, rays))

    def component(vectors: Array, directions: Array) -> Array:
        return np.asarray((vectors * directions).sum(axis=1) / geometry.norms(directions))

    normals = geometry.multivectors(mesh.corners(n - 1, starts)) @ geometry.flux_components(n).T
    normals, rays = normals * mesh.outward[starts, None], across(ends)
    angles = np.arctan2(component(rays, normals), component(rays, across(starts)))
    return np.asarray((angles + 1e-9) % (2 * np.pi))  # the lips of a crack have the angle 0, not 2π
