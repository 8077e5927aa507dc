"""From what a file lists, whatever its format, to a mesh."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dec.arrays.tables import Array, distinct_rows, mask_of
from dec.arrays.tables import blocks as chunks
from dec.errors import MeshError, counted
from dec.mesh.checks import validation
from dec.mesh.checks.validation import LARGEST_COORDINATE
from dec.mesh.mesh import Mesh
from dec.mesh.numbering import Numbering
from dec.mesh.operations.periodic import renumbered_links
from dec.mesh.orientation import parities
from dec.mesh.triangulation import Triangulation

SIMPLICES = ("point", "line", "triangle", "tetrahedron")
_DIMENSIONS = {shape: k for k, shape in enumerate(SIMPLICES)} | dict.fromkeys(
    ("quadrangle", "polygon", "triangle strip"), 2
)


@dataclass(eq=False)
class Block:
    """Elements of one shape, corners first. `numbers` are the file's own; `groups` gives rows.

    Elements that `are_sides` were read from the bits of cells, and so come once for each cell.
    """

    shape: str
    nodes: Array
    numbers: Array
    groups: dict[str, Array] = field(default_factory=dict)
    are_sides: bool = False
    dim: int = field(init=False)

    def __post_init__(self) -> None:
        # A shape that is not known counts as a solid, so that it is never passed over.
        self.dim = _DIMENSIONS.get(self.shape, 3)


class Listing:
    """The contents of a mesh file, and the doubts that reading it has raised.

    `tags` are the numbers by which the blocks refer to the points, or the first of a run of them.
    With `copies_cells`, the format repeats a cell for each group that it is in. `links` are the
    periodic pairs of points, as one array for each motion. `physicals` has Gmsh's number of each
    group, by its dimension and name.
    """

    def __init__(self, points: Array, blocks: Iterable[Block], tags: Array | int) -> None:
        self.points = np.asarray(points, float)
        self.tags = tags + np.arange(len(points)) if isinstance(tags, int) else tags
        self._nodes = Index(self.tags, "node")
        self.blocks = [self._resolved(block) for block in blocks if len(block.nodes)]
        self.doubts: list[str] = []
        self.links: list[Array] = []
        self.copies_cells = False
        self.physicals: dict[tuple[int, str], int] = {}

    def _resolved(self, block: Block) -> Block:
        if block.shape in SIMPLICES and block.nodes.shape[1] <= block.dim:
            raise MeshError(
                f"element {block.numbers[0]} has too few nodes for a {block.shape}. The file is "
                "cut off or damaged: save it again."
            )
        rows = self._nodes.rows(block.nodes)
        if rows.min(initial=0) < 0:
            row, column = np.argwhere(rows < 0)[0]
            raise MeshError(
                f"element {block.numbers[row]} has the node {block.nodes[row, column]}, which the "
                "file does not define. Save the mesh again."
            )
        return replace(block, nodes=rows)

    @property
    def dim(self) -> int:
        return max((block.dim for block in self.blocks), default=0)

    def link(self, pairs: Array) -> None:
        """Keep periodic pairs of nodes. Gmsh also lists those of entities that it did not save."""
        rows = self._nodes.rows(pairs)
        self.links.append(rows[(rows >= 0).all(axis=1)])

    def check_ending(self, text: bytes, has_counts: bool = True) -> None:
        """Look for the traces of a cut in text that has no end mark, or not even counts."""
        used = np.zeros(len(self.points), bool)
        for block in () if has_counts else self.blocks:
            used[block.nodes] = True
        signs = ["its last line has no line end"] if not text[-1:].isspace() else []
        if not has_counts and not used.all():
            signs.append(f"no element has {counted(int((~used).sum()), 'node')} of it")
        if len(signs) == 2:
            raise MeshError(
                f"the file seems cut off: {' and '.join(signs)}. Save it again or, if it is whole, "
                "end the last line."
            )
        self.doubts += [f"the file may be cut off, for {sign}. Check its end." for sign in signs]

    def mesh(self) -> Mesh:
        """The mesh of the elements of the highest dimension. Those of one less give the patches."""
        n = self.dim
        if n == 0:
            raise MeshError("the file holds no cells. Mesh the model before saving it.")
        of_dim = {k: [block for block in self.blocks if block.dim == k] for k in (n - 1, n)}
        self._check_shapes(of_dim[n])
        cells, regions, numbers = _joined(of_dim[n], n)
        if self.copies_cells and _may_repeat(cells):
            cells, regions, numbers = self._without_copies(cells, regions, numbers)

        used = mask_of(cells, len(self.points))
        vertex = np.where(used, np.cumsum(used) - 1, -1)
        points = self.points[used]
        rounding = 1e-14 * abs(points[abs(points) <= LARGEST_COORDINATE]).max(initial=0)
        while points.shape[1] > n and (abs(points[:, -1]) <= rounding).all():
            points = points[:, :-1]
        numbering, links = Numbering(numbers, self.tags[used]), renumbered_links(self.links, vertex)
        mesh = validation.checked(points, vertex[cells], numbering, links=links)
        sides = [block for block in of_dim[n - 1] if block.groups]
        corners, patches, numbers = _joined(sides, n - 1)
        facets = mesh.complex.index(vertex[corners])
        if any(block.are_sides for block in sides) and _are_stale(mesh, facets, patches):
            patches = {}
            self.doubts.append(
                "the patches are left out, for their arrays no longer fit the cells: a filter has "
                "reordered the corners. Apply it to a mesh whose patches are cells of their own, "
                "as in .msh, or name them again with mesh.with_groups."
            )
        directions = np.zeros(mesh.complex.size(n - 1), np.int8)
        directions[facets[facets >= 0]] = parities(vertex[corners])[facets >= 0]
        mesh = mesh.directed(directions) if self.physicals else mesh
        result = Mesh.named(mesh, regions, self._found(facets, patches, numbers), self.physicals)
        self.doubts += result.doubts()
        return result

    def _check_shapes(self, blocks: Sequence[Block]) -> None:
        others: Counter[str] = Counter()
        for block in blocks:
            if block.shape not in SIMPLICES:
                others[block.shape] += len(
                    np.unique(block.nodes, axis=0) if self.copies_cells else block.nodes
                )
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

    def _found(self, facets: Array, patches: dict[str, Array], numbers: Array) -> dict[str, Array]:
        found = {}
        for name, rows in patches.items():
            if (strays := rows[facets[rows] < 0]).size:
                self.doubts.append(
                    f"the group {name!r} has {counted(len(strays), 'element')} on the side of no "
                    f"cell, the first with the number {numbers[strays[0]]}, which the patch leaves "
                    "out. Embed the group in the volume or surface that it belongs to, and give "
                    "that a physical group too."
                )
            if len(strays) < len(rows):
                found[name] = facets[rows][facets[rows] >= 0]
        return found


class Index:
    """Finds rows by the numbers that a file gives them, which may have gaps."""

    def __init__(self, tags: Array, noun: str) -> None:
        self._order = np.argsort(tags, kind="stable")
        self._tags = tags[self._order]
        if (twice := self._tags[1:][self._tags[1:] == self._tags[:-1]]).size:
            raise MeshError(f"{noun} {twice[0]} is defined twice. Renumber the {noun}s.")
        self._table = None
        if len(tags) and 0 <= self._tags[0] <= self._tags[-1] <= 16 * len(tags):
            self._table = np.full(self._tags[-1] + 2, -1)
            self._table[self._tags] = self._order

    def rows(self, tags: Array) -> Array:
        """The row of each number, or -1."""
        if not len(self._tags):
            return np.full(tags.shape, -1)
        # Negative numbers are clipped to 0, which is safe unless that is a tag.
        if self._table is not None and (self._tags[0] or tags.min(initial=0) >= 0):
            rows = np.empty(tags.shape, self._table.dtype)
            for chunk in chunks(len(tags), 16):  # or take would first copy all of a file's table
                self._table.take(tags[chunk], out=rows[chunk], mode="clip")
            return rows
        at = np.searchsorted(self._tags, tags).clip(max=len(self._tags) - 1)
        return np.where(self._tags[at] == tags, self._order[at], -1)


def _are_stale(mesh: Triangulation, facets: Array, patches: Mapping[str, Array]) -> bool:
    """Whether some facet of a patch is marked by only one of its two cells."""
    holders = np.diff(mesh.complex.narrow_boundary(mesh.dim).indptr)
    marked = (np.unique(facets[rows], return_counts=True) for rows in patches.values())
    return any((times < holders[members]).any() for members, times in marked)


def _may_repeat(cells: Array) -> bool:
    """Whether two cells have the same sum of random keys for their vertices, as copies must."""
    keys = np.random.default_rng(0).integers(2**60, size=cells.max() + 1)
    return not np.diff(np.sort(keys[cells].sum(axis=1))).all()


def _joined(blocks: Sequence[Block], k: int) -> tuple[Array, dict[str, Array], Array]:
    """The corners of all the blocks' k-simplices, the rows of each group, and their numbers."""
    corners, groups, offset = [np.zeros((0, k + 1), np.int64)], defaultdict(list), 0
    for block in blocks:
        # An element of another shape stands in as one vertex repeated, which no cell has as a side.
        is_simplex = block.shape in SIMPLICES
        corners.append(
            block.nodes[:, : k + 1] if is_simplex else np.zeros((len(block.nodes), k + 1), int)
        )
        for name, rows in block.groups.items():
            groups[name].append(rows + offset)
        offset += len(block.nodes)
    numbers = np.concatenate([np.zeros(0, np.int64), *(block.numbers for block in blocks)])
    members = {name: np.concatenate(rows) for name, rows in groups.items()}
    return np.concatenate(corners), members, numbers


def groups_by_tag(tags: Array) -> dict[int, Array]:
    """The rows that bear each tag."""
    order = np.argsort(tags, kind="stable")
    ascending = tags[order]
    parts = np.split(order, np.flatnonzero(ascending[1:] != ascending[:-1]) + 1)
    return {int(tags[rows[0]]): rows for rows in parts if len(rows)}


def named(groups: Mapping[int, Array], names: Mapping[int, str]) -> dict[str, Array]:
    """Groups by name. One with none goes by its number, after a # if that is another's name."""
    parts, taken = defaultdict(list), set(names.values())
    for tag, rows in groups.items():
        parts[names.get(tag) or "#" * (str(tag) in taken) + str(tag)].append(rows)
    return {name: np.concatenate(rows) for name, rows in parts.items()}


def tagged(shape: str, nodes: Array, tags: Array, names: Mapping[int, str] | None = None) -> Block:
    """Elements that are numbered from 1, and have one tag each."""
    return Block(
        shape, nodes, np.arange(1, len(nodes) + 1), named(groups_by_tag(tags), names or {})
    )
