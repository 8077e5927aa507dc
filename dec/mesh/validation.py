"""The faults that no mesh may have."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import SimplicialComplex
from dec.arrays import Array, blocks, distinct_rows
from dec.errors import DataError, MeshError, counted
from dec.mesh import geometry

if TYPE_CHECKING:
    from dec.mesh.mesh import Mesh


def points_and_cells(points: ArrayLike, cells: ArrayLike) -> tuple[Array, Array]:
    """Copies of both arrays, once their shapes, types and numbers are sound."""
    try:
        points, cells = np.array(points, float), np.array(cells)
    except (TypeError, ValueError) as error:
        raise MeshError(
            f"points and cells must be rectangular arrays of numbers ({error})."
        ) from None
    if points.ndim == 1:
        points = points[:, None]
    if not cells.size:
        raise MeshError("the mesh has no cells. Give at least one.")
    if points.ndim != 2 or cells.ndim != 2 or cells.dtype.kind not in "iu":
        raise MeshError(
            "give a row of coordinates for each point, and a row of whole vertex numbers for each "
            f"cell; these have the shapes {points.shape} and {cells.shape} ({cells.dtype})."
        )
    if not 2 <= cells.shape[1] <= points.shape[1] + 1:
        raise MeshError(
            f"cells of {cells.shape[1]} vertices are not simplices in a space of dimension "
            f"{points.shape[1]}. Use segments, triangles or tetrahedra, with one row for each."
        )
    cells = cells.astype(np.int64, copy=False)
    refuse(
        ((cells < 0) | (cells >= len(points))).any(axis=1),
        cells,
        f"has a vertex that does not exist. The points are numbered from 0 to {len(points) - 1}",
    )
    refuse(
        ~np.isfinite(points).all(axis=1)[cells].all(axis=1),
        cells,
        "has a vertex whose coordinates are not finite. Correct that point",
    )
    refuse(
        (np.diff(np.sort(cells, axis=1), axis=1) == 0).any(axis=1),
        cells,
        "repeats a vertex. Remove the cell, or mesh again",
    )
    return points, cells


def cells_alone(cells: ArrayLike) -> tuple[Array, Array]:
    """As `points_and_cells`, with a point at the origin for each vertex number."""
    try:
        rows = np.asarray(cells)
        points = np.zeros((max(int(rows.max(initial=0)), 0) + 1, rows.shape[-1] - 1))
    except (TypeError, ValueError, IndexError, OverflowError):
        points = np.zeros((0, 0))  # the checks below name the fault
    return points_and_cells(points, cells)


def refuse_repeated_cells(cells: Array, complex: SimplicialComplex) -> None:
    """A repeated cell would enclose a cavity of no volume."""
    if complex.sizes[-1] < len(cells):
        first, position = distinct_rows(np.sort(cells, axis=1))
        repeated = first[position] != np.arange(len(cells))
        refuse(repeated, cells, "has the same vertices as an earlier cell. Remove one of the two")


def refuse_flat_cells(mesh: "Mesh") -> None:
    """A cell is flat if its measure is lost in the rounding of its own edges."""
    flat = np.zeros(len(mesh.cells), bool)
    for block in blocks(len(flat), 32):
        corners = mesh.corners(mesh.dim, block)
        edges = geometry.norms(corners[:, 1:] - corners[:, :1])
        flat[block] = mesh.volumes()[block] <= 1e-14 * edges.prod(axis=1)
    if flat.any():
        centre = mesh.place(mesh.dim, flat.argmax())
        refuse(flat, mesh.cells, f"is flat: it has no volume, at {centre}. Mesh again there")


def refuse(faulty: ArrayLike, cells: Array, fault: str) -> None:
    """Raise an error that names the first cell of a mask, if it has any."""
    if (numbers := np.flatnonzero(faulty)).size:
        others = f" ({counted(len(numbers), 'cell')} in all)" if len(numbers) > 1 else ""
        raise MeshError(
            f"cell {numbers[0]}, with the vertices {cells[numbers[0]].tolist()}, {fault}{others}.",
            numbers.tolist(),
        )


def query_points(points: ArrayLike, space: int) -> Array:
    """Points as an array (N, space). One point may stand alone."""
    try:
        at = np.asarray(points, float)
    except (TypeError, ValueError):
        raise DataError(
            f"points must be an array of numbers with the shape (N, {space})."
        ) from None
    if at.ndim == 1 and (space == 1 or len(at) == space):
        at = at.reshape(-1, space)
    if at.ndim != 2 or at.shape[1] != space:
        raise DataError(f"points must have the shape (N, {space}), not {at.shape}.")
    if not np.isfinite(at).all():
        raise DataError("the coordinates of points must be finite.")
    return at
