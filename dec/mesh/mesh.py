"""Simplicial meshes: triangulations with named regions and patches."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Self, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Chain
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, frozen
from dec.errors import DataError, MeshError, warn
from dec.mesh import queries
from dec.mesh.checks import validation
from dec.mesh.checks.defects import Defect, defect
from dec.mesh.dual import Dual
from dec.mesh.groups import Groups
from dec.mesh.operations import gluing, intrinsic, periodic, periods, refinement, submeshes, welding
from dec.mesh.operations.image import Image
from dec.mesh.orientation import agreeing_signs
from dec.mesh.triangulation import Triangulation

Facets: TypeAlias = bool | str | Iterable[str] | Array | None
"""Part of a mesh's facets: None, True for the whole boundary, patch names, or facet numbers."""

Members: TypeAlias = Mapping[Any, ArrayLike] | None


class Mesh(Triangulation):
    """Simplices of one dimension, in a space of that dimension or more.

    `regions` maps names to cell numbers or masks. `patches` maps names to facet numbers, masks or
    rows of vertex numbers. Groups may overlap. The orientation of the cells given does not matter.
    """

    regions: Groups
    patches: Groups
    physicals: Mapping[tuple[int, str], int]
    """A file's number for each group, by its dimension and name."""

    def __init__(
        self, points: ArrayLike, cells: ArrayLike, regions: Members = None, patches: Members = None
    ) -> None:
        triangulation = validation.checked(points, cells)
        if isinstance(patches, Groups):
            patches = patches.cut_open(triangulation.complex)
        self._name(triangulation, regions, patches, {})
        for doubt in self.doubts():
            warn(doubt)

    @classmethod
    def named(
        cls,
        triangulation: Triangulation,
        regions: Members = None,
        patches: Members = None,
        physicals: Mapping[tuple[int, str], int] | None = None,
    ) -> Self:
        """The mesh of a triangulation, which is not checked again."""
        mesh = cls.__new__(cls)
        mesh._name(triangulation, regions, patches, physicals or {})
        return mesh

    def _name(
        self, cells: Triangulation, regions: Members, patches: Members, physicals: Any
    ) -> None:
        K, n, vertices = cells.complex, cells.dim, cells.vertex_numbers
        vars(self).update(vars(cells), memo=cells.memo, physicals=physicals)
        vars(self)["regions"] = Groups("region", regions or {}, K, n, vertices)
        vars(self)["patches"] = Groups("patch", patches or {}, K, n - 1, vertices)

    def _carried(self, image: Image, keeps_empty: bool = True) -> Self:
        """The result of an operation, with the groups taken along its maps."""

        def along(groups: Groups, carry: Callable[[Array], Array]) -> dict[str, Array]:
            carried = {name: carry(members) for name, members in groups.items()}
            return {name: new for name, new in carried.items() if keeps_empty or len(new)}

        regions, patches = along(self.regions, image.cells), along(self.patches, image.facets)
        return self.named(image.triangulation, regions, patches, self.physicals)

    @classmethod
    def from_edge_lengths(cls, cells: ArrayLike, lengths: ArrayLike) -> Self:
        """A mesh with no coordinates. Lengths follow `SimplicialComplex(cells).simplices(1)`."""
        return cls.named(intrinsic.from_edge_lengths(cells, lengths))

    def with_groups(self, regions: Members = None, patches: Members = None) -> Self:
        """The same mesh with more regions and patches. A name already in use is redefined."""
        regions, patches = {**self.regions, **(regions or {})}, {**self.patches, **(patches or {})}
        return self.named(self, regions, patches, self.physicals)

    def defects(self, kinds: Iterable[str] = ("branch", "fold", "seam", "pinch")) -> list[Defect]:
        """The defects of the given kinds. Each kind is sought once."""
        found: list[Defect] = []
        for kind in kinds:
            if kind == "seam" and found and self.is_full_dimensional:
                continue  # cells that overlap always look cracked too
            if kind not in self.memo:
                self.memo[kind] = defect(self, kind)
            found += filter(None, [self.memo[kind]])
        return found

    def doubts(self) -> list[str]:
        """The warnings that a new mesh gets. A network of curves may branch."""
        is_network = self.dim == 1 and not self.is_full_dimensional
        kinds = ("seam",) if is_network else ("branch", "fold", "seam")
        return [found.message for found in self.defects(kinds)]

    def require_manifold(self) -> None:
        """Refuse a mesh that is not a manifold with boundary."""
        if found := self.defects(("branch", "fold", "pinch")):
            raise MeshError(f"the mesh is not a manifold: {found[0].message}")

    @property
    def is_orientable(self) -> bool:
        """Whether the cells can be oriented to agree on each facet that two of them share."""
        if self.is_embedded and not self.defects(["fold"]):
            return True
        return not agreeing_signs(self.complex.d(self.dim - 1))[2].size

    def facets(self, part: Facets) -> Array:
        """The numbers of the facets in the boundary (True), in named patches, or in none (None)."""
        if part is None or isinstance(part, bool | np.bool_):
            return self.boundary_facets if part else np.zeros(0, np.intp)
        return self.patches.union(part)

    def pair(self, part: Facets) -> Pair:
        """The mesh's complex relative to some of its facets."""
        facets = self.facets(part)
        if (key := facets.tobytes()) not in self.memo:
            self.memo[key] = Pair(self.complex, self.complex.closure(self.dim - 1, facets))
        return cast(Pair, self.memo[key])

    def submesh(self, region: str | Iterable[str] | Array) -> Self:
        """The mesh of one or more regions, or of the given cells, with the groups that reach it."""
        cells = self.regions.union(region)
        if not len(cells):
            raise DataError(f"a submesh needs at least one cell, and {region!r} has none.")
        return self._carried(submeshes.of_cells(self, cells), keeps_empty=False)

    def boundary(self, part: Facets = True) -> Self:
        """The mesh of the boundary or of patches, oriented as in `chain`. Patches are regions."""
        image = submeshes.of_facets(self, self.facets(part))
        regions = {name: new for name, old in self.patches.items() if len(new := image.facets(old))}
        return self.named(image.triangulation, regions, {}, self.physicals)

    @cached_property
    def periodic_pairs(self) -> Array:
        """Rows of two point numbers: those that the file declared, or those that are glued."""
        return frozen(periodic.pairs(self))

    @cached_property
    def periods(self) -> Array:
        """The shift of each motion that glues the mesh, as rows, in the order of a `phase`."""
        shifts = [period.shift for period in periods.periods(self)] if self.is_periodic else []
        return frozen(np.reshape(shifts, (-1, self.points.shape[1])))

    def glue(self, pairs: ArrayLike | None = None) -> Self:
        """The periodic mesh in which each pair of points is one vertex; by default, the file's."""
        if pairs is None and self.is_periodic:
            return self
        given = gluing.checked_pairs(self.periodic_pairs if pairs is None else pairs, self)
        given = np.vstack([given, self.periodic_pairs]) if self.is_periodic else given
        opened = self.unglued()
        return opened._carried(gluing.glued(opened, given))

    def unglued(self) -> Self:
        """A periodic mesh cut open, to be glued again. A patch on the seam gets both sides."""
        return self._carried(gluing.unglued(self)) if self.is_periodic else self

    def weld(self, tolerance: float = 1e-4) -> Self:
        """The mesh with boundary points merged that are within `tolerance` of an edge's length."""
        welded = self._carried(welding.welded(self, tolerance))
        for doubt in welded.doubts():
            warn(f"after welding, {doubt}")
        return welded

    def refine(self, times: int = 1) -> Self:
        """The mesh with each cell cut into 2^dim, with the same groups, gluing and metric."""
        refinement.require_times(self, times)
        mesh = self
        for _ in range(times if self.dim and len(self.cells) else 0):
            mesh = mesh._carried(refinement.halved(mesh))
        return mesh

    def ancestry(self, coarse: "Mesh") -> tuple[Array, Array] | None:
        """Each cell's cell in `coarse`, and the barycentric coordinates of its corners there.

        None, unless `refine` made this mesh from `coarse` or from its equal, in 0 steps or more.
        """
        return refinement.ancestry(self, coarse)

    def dual(self, centre: str = "circumcentric") -> Dual:
        """The "circumcentric" or the "barycentric" dual."""
        return Dual(self, centre)

    def chain(self, patch: str) -> Chain:
        """A patch as an oriented chain.

        On the boundary it has the outward normal. Inside, a closed patch has the normal that points
        out of what it encloses, and an open one the normal whose largest component is positive.
        """
        facets = self.patches.union(patch)
        return Chain.on(self.complex, self.dim - 1, facets, self.patch_signs(facets, patch))

    def locate(self, points: ArrayLike, strict: bool = True) -> tuple[Array, Array]:
        """The cell that holds each point, and the barycentric coordinates there.

        A point outside the mesh is an error or, if not `strict`, has the cell -1.
        """
        return queries.locate(self, points, strict)

    def path(self, points: ArrayLike) -> Chain:
        """The part of a polyline that lies in the mesh, as a 1-chain with real coefficients.

        A Whitney form has the same integral over the chain as along the polyline.
        """
        return queries.path(self, points)

    def __repr__(self) -> str:
        groups = f"regions={self.regions}, patches={self.patches}"
        return f"Mesh(dim={self.dim}, {len(self.cells)} cells, {len(self.points)} points, {groups})"
