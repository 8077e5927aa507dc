"""OFF, PLY and Nastran, for Gmsh cannot open those that meshio writes."""

from collections.abc import Callable
from typing import TextIO

import numpy as np

from dec.arrays.tables import Array
from dec.io.text import write_table


def _off(file: TextIO, points: Array, cells: Array) -> None:
    file.write(f"OFF\n{len(points)} {len(cells)} 0\n")
    _faces(file, points, cells)


def _ply(file: TextIO, points: Array, cells: Array) -> None:
    file.write(f"ply\nformat ascii 1.0\nelement vertex {len(points)}\n")
    file.writelines(f"property double {axis}\n" for axis in "xyz")
    file.write(f"element face {len(cells)}\nproperty list uchar int vertex_indices\nend_header\n")
    _faces(file, points, cells)


def _faces(file: TextIO, points: Array, cells: Array) -> None:
    write_table(file, points)
    write_table(file, np.full(len(cells), 3), cells)


def _nastran(file: TextIO, points: Array, cells: Array) -> None:
    """Nodes in large fields, which hold ten digits. Every element needs a property number."""
    file.write("BEGIN BULK\n")
    node = "GRID*   %-16d" + " " * 16 + "%16.9E%16.9E\n*       %16.9E"
    write_table(
        file, np.arange(len(points)) + 1, np.where(abs(points) < 1e-99, 0, points), row=node
    )
    element = {3: "CTRIA3  ", 4: "CTETRA  "}[cells.shape[1]] + "%-8d" * (2 + cells.shape[1])
    write_table(file, np.arange(len(cells)) + 1, np.ones(len(cells)), cells + 1, row=element)
    file.write("ENDDATA\n")


WRITERS: dict[tuple[str, int], Callable[[TextIO, Array, Array], None]] = {
    ("off", 2): _off,
    ("ply", 2): _ply,
    ("nastran", 2): _nastran,
    ("nastran", 3): _nastran,
}
"""By meshio's name of the format, and the dimension of the cells."""
