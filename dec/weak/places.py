"""Where an integral is taken, and the geometry at its quadrature points.

At a point a k-form is its C(n, k) components in an orthonormal frame. On a facet the frame is the
normal and then tangents that both cells share. So the two cells lie flat side by side, be they on
a surface or across a seam.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dec.algebra.exterior import minors
from dec.arrays.tables import Array, blocks, mask_of, products, subsets
from dec.elements.quadrature import rule
from dec.errors import DataError
from dec.forms.assembly.dofmap import Basis
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh import geometry
from dec.mesh.mesh import Facets, Mesh
from dec.mesh.ordering import in_local_order

Region = str | Iterable[str] | Array | None


@dataclass(frozen=True, eq=False)
class Side:
    """Some cells with points in them. On a facet's minus side, `other` is the plus side."""

    samples: QuadraturePoints
    other: "Side | None" = None

    @cached_property
    def frames(self) -> Array | None:
        """The frame as columns (N, space, n), or None for the axes of space."""
        at = self.samples
        if at.face is None:
            return None if at.mesh.is_full_dimensional else geometry.frames(at.jacobians)
        normals = at.normals.mT * (-1 if self.other else 1)
        return np.concatenate([normals, geometry.frames(at.tangents)], axis=2)

    @cached_property
    def gradients(self) -> Array:
        """The components of dλ_1 … dλ_n in the frame, (N, n, n)."""
        G = self.samples.gradients
        return G if self.frames is None else products(G, self.frames)

    @cached_property
    def orientation(self) -> Array:
        """Whether the frame has the mesh's orientation, as ±1."""
        mesh, G = self.samples.mesh, self.gradients
        return np.asarray(
            mesh.orientation[self.samples.cells] * np.sign(minors(G, mesh.dim)[:, 0, 0])
        )

    @cached_property
    def facets(self) -> Array:
        at, n = self.samples, self.samples.mesh.dim
        number = (subsets(n + 1, n) == at.face).all(axis=1).argmax()
        return np.asarray(at.mesh.complex.cell_faces(n - 1)[at.cells, number])

    @property
    def first_points(self) -> Array:
        """The point at which each cell sees the first vertex of its facet."""
        assert self.samples.face is not None
        return np.asarray(self.samples.mesh.corner_points[self.samples.cells, self.samples.face[0]])

    def factors(self, basis: Basis) -> Array:
        """The phases of each cell's forms, as seen from the plus side."""
        if basis.phases is None or self.other is None:
            return basis.factors(self.samples.cells)
        here, there = (basis.phases[side.first_points] for side in (self, self.other))
        return np.asarray(basis.factors(self.samples.cells) * (there * here.conj())[:, None])


class Place(NamedTuple):
    """Cells, or facets with a row of `cells` for each of one or two sides.

    `faces` numbers each facet within its cells. Equal columns come together.
    """

    mesh: Mesh
    cells: Array
    faces: Array | None

    def among(self, cells: Array) -> "Place":
        """The part whose plus side is one of some cells."""
        kept = mask_of(cells, len(self.mesh.cells))[self.cells[0]]
        return Place(
            self.mesh, self.cells[:, kept], None if self.faces is None else self.faces[:, kept]
        )

    def groups(self) -> Iterator[tuple[slice, list[Array | None]]]:
        """Runs in which the facets lie alike in their cells, with their corners on each side."""
        count, n = self.cells.shape[1], self.mesh.dim
        if self.faces is None:
            yield slice(0, count), [None]
            return
        starts = np.flatnonzero(np.diff(self.faces, prepend=-1).any(axis=0)).tolist()
        for start, stop in zip(starts, [*starts[1:], count], strict=False):
            yield slice(start, stop), [*subsets(n + 1, n)[self.faces[:, start]]]

    def blocks(self, cost: int) -> Iterator[tuple[Array, list[Array | None]]]:
        """The cells and corners of the groups, so few at a time that they stay in cache."""
        for run, faces in self.groups():
            for block in blocks(run.stop - run.start, cost):
                yield self.cells[:, run][:, block], faces


def sides(
    mesh: Mesh, cells: Array, faces: list[Array | None], degree: int
) -> tuple[list[Side], Array]:
    """The sides of one block at the points of a rule, and the rule's weights."""
    points, weights = rule(mesh.dim - (faces[0] is not None), degree)
    found: list[Side] = []
    for members, face in zip(cells, faces, strict=True):
        λ = np.zeros((len(points), mesh.dim + 1))
        λ[:, slice(None) if face is None else face] = points
        found.append(Side(QuadraturePoints(mesh, members, λ, face), *found))
    return found, weights


class Domain:
    """The cells of a region, the facets of a patch, or the inner facets."""

    def __init__(self, mesh: Mesh, region: Region, patch: Facets, skeleton: bool) -> None:
        if not isinstance(skeleton, bool | np.bool_) or (skeleton and patch is not None):
            raise DataError(
                "skeleton is True for all inner facets. For some of them, give patch alone."
            )
        self.mesh, self.is_skeleton = mesh, bool(skeleton)
        self.cells = None if region is None else mesh.regions.union(region)
        self.facets = None if patch is None else mesh.facets(patch)
        self.dim = mesh.dim - (self.is_skeleton or patch is not None)
        names = ["skeleton"] * self.is_skeleton + [
            _name(part) for part in (patch, region) if part is not None
        ]
        self.name = " in ".join(names)
        self.key: tuple[object, ...] = (
            self.is_skeleton,
            *(None if a is None else a.tobytes() for a in (self.cells, self.facets)),
        )

    @cached_property
    def places(self) -> list[Place]:
        mesh, n = self.mesh, self.mesh.dim
        cells = np.arange(len(mesh.cells)) if self.cells is None else self.cells
        if self.dim == n:
            return [Place(mesh, in_local_order(mesh, cells)[None], None)] if len(cells) else []

        # A slot is one side of one cell.
        facets = mesh.complex.cell_faces(n - 1).ravel()
        slots = (cells[:, None] * (n + 1) + np.arange(n + 1)).ravel()
        if self.facets is not None:
            slots = slots[mask_of(self.facets, mesh.complex.size(n - 1))[facets[slots]]]
        slots = slots[np.argsort(facets[slots], kind="stable")]
        found, first, counts = np.unique(facets[slots], return_index=True, return_counts=True)
        if (counts > 2).any():
            raise DataError(
                f"more than two cells meet at {mesh.place(n - 1, found[counts.argmax()])}, so that "
                "facet has no two sides. Give the integral a region in which it has."
            )
        pairs = slots[first[counts == 2] + np.arange(2)[:, None]]
        lone = slots[first[counts == 1] if self.facets is not None else []][None]
        return [self._place(table) for table in (lone, pairs) if table.size]

    def _place(self, slots: Array) -> Place:
        cells, faces = np.divmod(slots, self.mesh.dim + 1)
        order = np.lexsort([cells[0], *faces])
        return Place(self.mesh, cells[:, order], faces[:, order])

    def orient(self) -> None:
        """Let the normal of an inner patch be that of `mesh.chain`."""
        assert self.facets is not None
        mesh, n, (*others, (_, cells, faces)) = self.mesh, self.mesh.dim, self.places
        assert faces is not None
        facets = mesh.complex.cell_faces(n - 1)[cells[0], faces[0]]
        wanted = mesh.patch_signs(self.facets, self.name)[np.searchsorted(self.facets, facets)]
        is_out = mesh.orientation[cells[0]] * (-1) ** (n - faces[0]) == wanted
        slots = cells * (n + 1) + faces
        self.places = [*others, self._place(np.where(is_out, slots, slots[::-1]))]
        self.key = *self.key, True


def _name(part: Any) -> str:
    if isinstance(part, bool | np.bool_):
        return "boundary"
    names = [part] if isinstance(part, str) else part if isinstance(part, list | tuple) else []
    return ", ".join(names) if names and all(isinstance(n, str) for n in names) else "part"
