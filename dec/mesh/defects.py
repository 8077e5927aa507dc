"""Faults that leave a mesh with a homology, but not the one that its author had in mind."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from dec.arrays import Array, subsets
from dec.errors import MeshError, counted
from dec.graphs import joined
from dec.mesh.mesh import Mesh
from dec.mesh.search import SpatialIndex


class Defect(NamedTuple):
    """One kind of fault: how often it occurs, and a message with one place and the remedy."""

    kind: str
    occurrences: int
    message: str


def defects(mesh: Mesh, kinds: Iterable[str] = ("branch", "fold", "seam", "pinch")) -> list[Defect]:
    """The defects of the given kinds that a mesh has."""
    found: list[Defect] = []
    for kind in kinds:
        if kind == "seam" and found:
            continue  # cells that overlap always look cracked too
        find, noun, fault = _KINDS[kind]
        if (simplices := find(mesh)).size:
            where = mesh.place(mesh.dim - 1 if noun == "facet" else 0, simplices[0])
            message = f"at {counted(len(simplices), noun)}, the first at {where}, {fault}"
            found.append(Defect(kind, len(simplices), message))
    return found


def require_manifold(mesh: Mesh) -> None:
    """Refuse a mesh that is not a manifold with boundary."""
    if found := defects(mesh, ("branch", "fold", "pinch")):
        raise MeshError(f"the mesh is not a manifold: {found[0].message}")


def _branches(mesh: Mesh) -> Array:
    return np.flatnonzero(np.diff(mesh.complex.boundary(mesh.dim).indptr) > 2)


def _folds(mesh: Mesh) -> Array:
    can_fold = mesh.is_flat and mesh.has_coordinates
    return np.flatnonzero(abs(mesh.outward) > 1) if can_fold else np.zeros(0, int)


def _seams(mesh: Mesh) -> Array:
    """Boundary facets with a cell just outside them."""
    facets = mesh.boundary_facets
    if not mesh.is_flat or not mesh.has_coordinates or not len(facets):
        return np.zeros(0, int)
    cells = mesh.holders(mesh.dim - 1, facets)[0]
    centres = mesh.corners(mesh.dim - 1, facets).mean(axis=1)
    beyond = centres + 1e-4 * (centres - mesh.corners(mesh.dim, cells).mean(axis=1))
    near = np.arange(len(mesh.cells))
    # In one connected body, a crack has boundary on both sides. A second body may lie anywhere.
    if not mesh.vertex_components.any():
        rim = mesh.complex.closure(mesh.dim - 1, facets)[0]
        near = near[rim[mesh.complex.cell_faces(0)].any(axis=1)]
    found = SpatialIndex(mesh.corners(mesh.dim, near)).locate(beyond)[0]
    return np.asarray(facets[(found >= 0) & (near[found] != cells)])


def _pinches(mesh: Mesh) -> Array:
    """Vertices round which the cells, or the boundary facets, fall into several fans."""
    if mesh.dim < 2:
        return np.zeros(0, int)
    # Cells that fill their space can only pinch on the boundary.
    vertices = [] if mesh.is_embedded and mesh.dim > 2 else [_split_stars(mesh)]
    if mesh.dim > 2:
        rim = np.flatnonzero(mesh.complex.closure(mesh.dim - 1, mesh.boundary_facets)[0])
        vertices.append(rim[_split_stars(mesh.boundary())])
    return np.unique(np.concatenate(vertices))


def _split_stars(mesh: Mesh) -> Array:
    n, K = mesh.dim, mesh.complex
    # A node is a corner of a cell, and a slot a side of a cell: both are numbered (n + 1) cell + i.
    # Two cells on one facet join their corners there.
    slots = np.argsort(K.cell_faces(n - 1), axis=None, kind="stable")
    starts = K.boundary(n).indptr
    shared = starts[:-1][np.diff(starts) == 2]
    local = subsets(n + 1, n)
    a, b = (
        (slot - slot % (n + 1))[:, None] + local[slot % (n + 1)]
        for slot in (slots[shared], slots[shared + 1])
    )
    vertices = K.cell_faces(0).ravel()
    fans = joined(a, b, len(vertices))
    one_of_each = np.unique(fans, return_index=True)[1]
    split = np.bincount(vertices[one_of_each], minlength=K.size(0)) > 1
    branched = K.closure(n - 1, _branches(mesh))[0]
    return np.flatnonzero(split | branched)


# For each kind: what finds it, what it is found at, and the message.
_KINDS: dict[str, tuple[Callable[[Mesh], Array], str, str]] = {
    "branch": (_branches, "facet", "three or more cells meet. Remove the cells that overlap."),
    "fold": (_folds, "facet", "both cells lie on the same side and overlap. Mesh again there."),
    "seam": (
        _seams,
        "facet",
        "cells touch or overlap without sharing their nodes, so no field passes between them. "
        "Unless that is meant, merge the parts (in Gmsh: BooleanFragments) and mesh again.",
    ),
    "pinch": (
        _pinches,
        "point",
        "parts of the mesh or of its outside meet only in a vertex or along an edge. Move them "
        "apart, or let them share a facet.",
    ),
}
