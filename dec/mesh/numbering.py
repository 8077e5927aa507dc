"""The names of cells and points in messages."""

from typing import NamedTuple

from dec.arrays.tables import Array


class Numbering(NamedTuple):
    """What messages call cells and points: by a file's own numbers or, with none, by their rows."""

    elements: Array | None = None
    nodes: Array | None = None

    def of_cells(self, rows: Array) -> Array:
        return rows if self.elements is None else self.elements[rows]

    def cell(self, row: int) -> str:
        return f"cell {row}" if self.elements is None else f"element {self.elements[row]}"

    def point(self, row: int) -> str:
        return f"point {row}" if self.nodes is None else f"node {self.nodes[row]}"

    def corners(self, rows: Array) -> str:
        word, numbers = ("vertices", rows) if self.nodes is None else ("nodes", self.nodes[rows])
        return f"the {word} {numbers.tolist()}"


BY_ROW = Numbering()
