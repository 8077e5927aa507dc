"""Faults that leave a mesh with a homology, but not the one that its author had in mind."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dec.algebra.simplicial import SimplicialComplex
from dec.arrays.graphs import joined
from dec.arrays.tables import Array, subsets
from dec.errors import counted
from dec.mesh.checks import seams
from dec.mesh.triangulation import Triangulation


class Defect(NamedTuple):
    """One kind of fault: how often it occurs, a message with one place, and the cells at it."""

    kind: str
    occurrences: int
    message: str
    cells: Array


def defect(mesh: Triangulation, kind: str) -> Defect | None:
    """The "branch", "fold", "seam" or "pinch" of a mesh, if it has any."""
    find, noun, fault = _KINDS[kind]
    if not (simplices := find(mesh)).size:
        return None
    k = mesh.dim - 1 if noun == "facet" else 0
    faces = mesh.complex.cell_faces(k)
    holders = np.flatnonzero((faces == simplices[0]).any(axis=1))
    where = f"{mesh.place(k, simplices[0])} in " + " and ".join(
        mesh.numbering.cell(cell) for cell in holders[: 3 if k else 1]
    )
    if kind == "seam":
        fault += seams.cause(mesh, simplices)
    message = f"at {counted(len(simplices), noun)}, the first at {where}, {fault}"
    return Defect(kind, len(simplices), message, np.flatnonzero(np.isin(faces, simplices).any(1)))


def _branches(mesh: Triangulation) -> Array:
    return np.flatnonzero(np.diff(mesh.complex.narrow_boundary(mesh.dim).indptr) > 2)


def _folds(mesh: Triangulation) -> Array:
    can_fold = mesh.is_full_dimensional and mesh.has_coordinates
    return np.flatnonzero(abs(mesh.outward) > 1) if can_fold else np.zeros(0, int)


def _pinches(mesh: Triangulation) -> Array:
    """Vertices round which the cells, or the boundary facets, fall into several fans."""
    if mesh.dim < 2:
        return np.zeros(0, int)
    # Cells that fill their space can only pinch on the boundary.
    vertices = [] if mesh.is_embedded and mesh.dim > 2 else [_split_stars(mesh.complex)]
    if mesh.dim > 2:
        rim = np.flatnonzero(mesh.complex.closure(mesh.dim - 1, mesh.boundary_facets)[0])
        vertices.append(
            rim[
                _split_stars(
                    SimplicialComplex(mesh.complex.simplices(mesh.dim - 1, mesh.boundary_facets))
                )
            ]
        )
    return np.unique(np.concatenate(vertices))


def _split_stars(K: SimplicialComplex) -> Array:
    n = K.dim
    # A node is a corner of a cell, and a slot a side of a cell: both are numbered (n + 1) cell + i.
    # Two cells on one facet join their corners there.
    slots = np.argsort(K.cell_faces(n - 1), axis=None, kind="stable")
    starts = K.narrow_boundary(n).indptr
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
    branched = K.closure(n - 1, np.diff(starts) > 2)[0]
    return np.flatnonzero(split | branched)


# For each kind: what finds it, what it is found at, and the message.
_KINDS: dict[str, tuple[Callable[[Triangulation], Array], str, str]] = {
    "branch": (_branches, "facet", "three or more cells meet. Remove those too many."),
    "fold": (_folds, "facet", "both cells lie on the same side and overlap. Mesh again there."),
    "seam": (
        seams.seams,
        "facet",
        "cells touch or overlap without sharing their nodes, so no field passes between them. ",
    ),
    "pinch": (
        _pinches,
        "point",
        "parts of the mesh or of its outside meet only in a vertex or along an edge. Move them "
        "apart, or let them share a facet.",
    ),
}
