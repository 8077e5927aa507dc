"""The order of corners that other programs rely on."""

import warnings
from contextlib import suppress

import numpy as np

from dec.arrays.tables import Array
from dec.errors import MeshError
from dec.mesh.mesh import Mesh
from dec.mesh.operations.subdivision import turned
from dec.mesh.orientation import parities


def positive_cells(mesh: Mesh) -> Array:
    """The cells with positive volumes. Those of a surface or a curve stay as they were given."""
    if not mesh.is_full_dimensional:
        return mesh.cells
    return turned(mesh.cells, parities(mesh.vertex_numbers[mesh.cells]) * mesh.orientation)


def directed_facets(mesh: Mesh, facets: Array) -> Array:
    """The corners of facets: as the mesh's file had them, or else as `mesh.chain` turns them."""
    signs = np.zeros(mesh.complex.size(mesh.dim - 1), np.int8)
    with warnings.catch_warnings(action="ignore"):
        for name, members in sorted(mesh.patches.items(), key=lambda item: len(item[1])):
            with suppress(MeshError):  # a one-sided patch has no direction
                signs[members] = mesh.patch_signs(members, name) if mesh.dim > 1 else 1
    if mesh.directions is not None:
        signs = np.where(mesh.directions, mesh.directions, signs)
    return turned(mesh.point_numbers(mesh.dim - 1, facets), signs[facets])
