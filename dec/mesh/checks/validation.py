"""The faults that no mesh may have."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import SimplicialComplex
from dec.arrays.tables import Array, as_real, blocks, distinct_rows, subsets, unmasked
from dec.errors import DataError, MeshError, counted
from dec.mesh import geometry
from dec.mesh.numbering import BY_ROW, Numbering
from dec.mesh.triangulation import Triangulation

LARGEST_COORDINATE = 1e40  # squares of volumes must not overflow


class FaultyCells(MeshError):
    """Cells that no mesh may have. It has their corners and numbers, for there is no mesh."""

    corners: Array
    numbers: Array


def checked(
    points: ArrayLike, cells: ArrayLike, numbering: Numbering = BY_ROW, **more: Any
) -> Triangulation:
    """The triangulation of a user's arrays, unless it has a fault."""
    mesh = Triangulation.of(
        *points_and_cells(points, cells, numbering), numbering=numbering, **more
    )
    refuse_repeated_cells(mesh.cells, mesh.complex, mesh.points, numbering)
    refuse_flat_cells(mesh)
    return mesh


def points_and_cells(
    points: ArrayLike, cells: ArrayLike, numbering: Numbering = BY_ROW
) -> tuple[Array, Array]:
    """Copies of both arrays, once their shapes, types and numbers are sound."""
    try:
        points = as_real(points, "the array of points")
        cells = np.array(unmasked(cells, "the array of cells"), order="C")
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
    if not 0 <= cells.min() <= cells.max() < len(points):
        refuse(
            ((cells < 0) | (cells >= len(points))).any(axis=1),
            cells,
            f"has a vertex that does not exist. Points are numbered from 0 to {len(points) - 1}",
        )
    lost = ~(abs(points).max(axis=1) <= LARGEST_COORDINATE)
    if lost.any() and (used := cells[lost[cells]]).size:
        fault = (
            f"has coordinates that are not finite, or above {LARGEST_COORDINATE:g}. Correct "
            f"{numbering.point(used[0])}"
        )
        refuse(lost[cells].any(axis=1), cells, fault, points, numbering)
    repeats = np.zeros(len(cells), bool)
    for i, j in subsets(cells.shape[1], 2):
        repeats |= cells[:, i] == cells[:, j]
    refuse(repeats, cells, "repeats a vertex. Remove the cell, or mesh again", points, numbering)
    return points, cells


def cells_alone(cells: ArrayLike) -> tuple[Array, Array]:
    """As `points_and_cells`, with a point at the origin for each vertex number."""
    try:
        rows = np.asarray(cells)
        points = np.zeros((max(int(rows.max(initial=0)), 0) + 1, rows.shape[-1] - 1))
    except (TypeError, ValueError, IndexError, OverflowError):
        points = np.zeros((0, 0))  # the checks below name the fault
    return points_and_cells(points, cells)


def refuse_repeated_cells(
    cells: Array,
    complex: SimplicialComplex,
    points: Array | None = None,
    numbering: Numbering = BY_ROW,
) -> None:
    """A repeated cell would enclose a cavity of no volume."""
    if complex.sizes[-1] < len(cells):
        first, position = distinct_rows(np.sort(cells, axis=1))
        repeated = first[position] != np.arange(len(cells))
        earlier = numbering.cell(first[position[repeated.argmax()]])
        fault = f"has the same vertices as {earlier}. Remove one of the two"
        refuse(repeated, cells, fault, points, numbering)


def refuse_flat_cells(mesh: Triangulation) -> None:
    """A cell is flat if its measure is lost in the rounding of its edges or of its coordinates."""
    n, volumes = mesh.dim, mesh.volumes()
    diagonal = geometry.norms(np.ptp(mesh.bounds, axis=0))  # no edge is longer
    bound = diagonal ** (n - 1) * (1e-14 * diagonal + 2e-16 * abs(mesh.bounds).max())
    suspects, flat = np.flatnonzero(volumes <= bound), np.zeros(len(volumes), bool)
    for block in blocks(len(suspects), 32):
        corners = mesh.corners(n, suspects[block])
        edges = np.sort(geometry.norms(corners[:, 1:] - corners[:, :1]), axis=1)
        # A cell of good shape is not flat, however few digits its coordinates have left.
        longest, lost = edges[:, -1], 2e-16 * abs(corners).max(axis=(1, 2))
        rounding = 1e-14 * longest + np.minimum(lost, 1e-6 * longest)
        flat[suspects[block]] = volumes[suspects[block]] <= rounding * edges[:, :-1].prod(axis=1)
    if flat.any():
        fault = f"is flat: it has no volume, at {mesh.place(n, flat.argmax())}. Mesh again there"
        refuse(flat, mesh.cells, fault, mesh.points, mesh.numbering)


def refuse(
    faulty: ArrayLike,
    cells: Array,
    fault: str,
    points: Array | None = None,
    numbering: Numbering = BY_ROW,
) -> None:
    """Raise an error that names the first cell of a mask, if it has any."""
    if not (rows := np.flatnonzero(faulty)).size:
        return
    others = f" ({counted(len(rows), 'cell')} in all)" if len(rows) > 1 else ""
    text = f"{numbering.cell(rows[0])}, with {numbering.corners(cells[rows[0]])}, {fault}{others}."
    if points is None:
        raise MeshError(text, rows.tolist())
    error = FaultyCells(text, rows.tolist())
    error.corners, error.numbers = points[cells[rows]], numbering.of_cells(rows)
    raise error


def query_points(points: ArrayLike, space: int) -> Array:
    """Points as an array (N, space). One point may stand alone."""
    try:
        at = as_real(points, "the array of points")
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
