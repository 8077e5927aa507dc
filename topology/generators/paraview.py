"""Generators and cuts as one small file, in which a threshold picks out each."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from dec import Chain, Mesh
from dec.arrays.tables import Array

_CELL_TYPES = ("vertex", "line", "triangle")


def write_generators(
    path: Path, mesh: Mesh, cycles: Mapping[int, Sequence[Chain]], cuts: Sequence[Chain]
) -> None:
    """Write a .vtu file with the simplices of each chain, turned its way, and the mesh's outline.

    The arrays H1, H2 and cut hold the number of the chain that a simplex is in, or -1. The array
    multiplicity holds how often the chain has it, and 0 on the outline.
    """
    import meshio

    K = mesh.complex
    k = mesh.dim - 1 if mesh.is_full_dimensional and mesh.dim > 1 else mesh.dim
    outline = K.simplices(k)[mesh.boundary_facets if k < mesh.dim else slice(None)]
    groups = {f"H{k}": chains for k, chains in cycles.items()} | {"cut": cuts}
    blocks = {"outline": (outline, np.full(len(outline), -1), np.zeros(len(outline)))}
    blocks |= {name: _block(mesh, chains) for name, chains in groups.items() if chains}
    simplices, numbers, multiplicities = zip(*blocks.values(), strict=True)

    arrays = {"multiplicity": list(multiplicities)}
    for name in groups:
        arrays[name] = [
            np.where(owner == name, values, -1).astype(np.int32)
            for owner, values in zip(blocks, numbers, strict=True)
        ]
    used = np.unique(np.concatenate([rows.ravel() for rows in simplices]))
    points = np.pad(mesh.points[used], ((0, 0), (0, 3 - mesh.points.shape[1])))
    cells = [(_CELL_TYPES[rows.shape[1] - 1], np.searchsorted(used, rows)) for rows in simplices]
    meshio.write(path, meshio.Mesh(points, cells, cell_data=arrays), "vtu")


def _block(mesh: Mesh, chains: Sequence[Chain]) -> tuple[Array, Array, Array]:
    """The vertices of the chains' simplices, with the chain and the multiplicity of each."""
    rows = mesh.complex.simplices(chains[0].degree)[np.concatenate([c.support for c in chains])]
    coefficients = np.concatenate([c.coefficients for c in chains]).astype(float)
    rows[coefficients < 0, :2] = rows[coefficients < 0, 1::-1]
    numbers = np.repeat(np.arange(len(chains)), [len(c.support) for c in chains])
    return rows, numbers, abs(coefficients)
