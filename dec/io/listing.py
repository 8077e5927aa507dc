"""From what a file lists, whatever its format, to a mesh."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dec.arrays import Array, distinct_rows, mask_of
from dec.errors import MeshError, counted
from dec.mesh.defects import defects
from dec.mesh.mesh import Mesh
from dec.mesh.periodic import renumbered_links

SIMPLICES = ("point", "line", "triangle", "tetrahedron")


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one shape. `groups` gives rows of `nodes`; `numbers` are the file's own."""

    shape: str
    dim: int
    nodes: Array
    groups: dict[str, Array]
    numbers: Array = field(default_factory=lambda: np.zeros(0, int))


@dataclass(eq=False)
class Listing:
    """The contents of a mesh file, and the doubts that reading it has raised.

    With `copies_cells`, the format repeats a cell for each group that it is in. `links` are the
    periodic pairs of points, as one array for each motion.
    """

    points: Array
    blocks: list[Block]
    doubts: list[str] = field(default_factory=list)
    copies_cells: bool = False
    links: list[Array] = field(default_factory=list)

    @property
    def dim(self) -> int:
        return max((block.dim for block in self.blocks if len(block.nodes)), default=0)

    def mesh(self) -> Mesh:
        """The mesh of the elements of the highest dimension. Those of one less give the patches."""
        n = self.dim
        if n == 0:
            raise MeshError("the file holds no cells. Mesh the model before saving it.")
        of_dim = {k: [b for b in self.blocks if b.dim == k and len(b.nodes)] for k in (n - 1, n)}
        self._check_shapes(of_dim[n])
        cells, regions = _joined(of_dim[n], n)
        numbers = np.concatenate([block.numbers for block in of_dim[n]])
        if self.copies_cells:
            cells, regions, numbers = self._without_copies(cells, regions, numbers)

        used = mask_of(cells, len(self.points))
        vertex = np.where(used, np.cumsum(used) - 1, -1)
        points = self.points[used]
        rounding = 1e-14 * abs(points[np.isfinite(points)]).max(initial=0)
        while points.shape[1] > n and (abs(points[:, -1]) <= rounding).all():
            points = points[:, :-1]
        try:
            mesh = Mesh(points, vertex[cells], regions)
        except MeshError as error:
            if not error.cells or not len(numbers):
                raise
            number = numbers[error.cells[0]]
            raise MeshError(f"in element {number} of the file: {error}", error.cells) from None

        mesh._links = renumbered_links(self.links, vertex)
        facets, patches = _joined([b for b in of_dim[n - 1] if b.groups], n - 1)
        mesh = mesh.with_groups(patches=self._found(mesh.complex.index(vertex[facets]), patches))
        kinds = ("branch", "fold", "seam") if mesh.is_flat else ()
        self.doubts += [defect.message for defect in defects(mesh, kinds)]
        return mesh

    def _check_shapes(self, blocks: Sequence[Block]) -> None:
        others: Counter[str] = Counter()
        for block in blocks:
            if block.shape not in SIMPLICES:
                others[block.shape] += len(block.nodes)
        if others:
            found = " and ".join(
                f"{counted(n, 'cell')} of the shape {s}" for s, n in others.items()
            )
            raise MeshError(
                f"the file holds {found}, and only simplices can be used. Mesh with triangles or "
                "tetrahedra (in Gmsh: without Recombine)."
            )
        if any(block.nodes.shape[1] > block.dim + 1 for block in blocks):
            self.doubts.append(
                "the cells are of second or higher order. Only their corners are used, so curved "
                "sides become flat. Mesh at order 1 to silence this."
            )

    def _without_copies(
        self, cells: Array, regions: dict[str, Array], numbers: Array
    ) -> tuple[Array, dict[str, Array], Array]:
        first, position = distinct_rows(np.sort(cells, axis=1))
        regions = {name: np.unique(position[rows]) for name, rows in regions.items()}
        memberships = np.zeros(len(first), int)
        for members in regions.values():
            memberships[members] += 1
        if (extra := np.flatnonzero(np.bincount(position) > memberships.clip(min=1))).size:
            self.doubts.append(
                f"element {numbers[first[extra[0]]]} stands more than once in one group "
                f"({counted(len(extra), 'cell')} in all). Each is counted once; remove the copies."
            )
        return cells[first], regions, numbers[first]

    def _found(self, facets: Array, patches: dict[str, Array]) -> dict[str, Array]:
        found = {}
        for name, rows in patches.items():
            if strays := int((facets[rows] < 0).sum()):
                self.doubts.append(
                    f"the group {name!r} has {counted(strays, 'element')} on the side of no cell, "
                    "which the patch leaves out. Embed the group in the volume or surface that it "
                    "belongs to, and give that a physical group too."
                )
            if strays < len(rows):
                found[name] = facets[rows][facets[rows] >= 0]
        return found


def _joined(blocks: Sequence[Block], k: int) -> tuple[Array, dict[str, Array]]:
    """The corners of all the blocks' k-simplices, and the rows of each group among them."""
    corners, groups, offset = [np.zeros((0, k + 1), np.int64)], defaultdict(list), 0
    for block in blocks:
        # An element of another shape stands in as one vertex repeated, which no cell has as a side.
        columns = np.arange(k + 1) if block.shape in SIMPLICES else np.zeros(k + 1, int)
        corners.append(block.nodes[:, columns].astype(np.int64))
        for name, rows in block.groups.items():
            groups[name].append(rows + offset)
        offset += len(block.nodes)
    return np.concatenate(corners), {name: np.concatenate(rows) for name, rows in groups.items()}


def groups_by_tag(tags: Array) -> dict[int, Array]:
    """The rows that bear each tag."""
    order = np.argsort(tags, kind="stable")
    values, starts = np.unique(tags[order], return_index=True)
    return dict(zip(map(int, values), np.split(order, starts[1:]), strict=False))
