"""A region of a mesh that carries a current."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from dec import Chain, DataError, DeRham, Form, Mesh
from dec.arrays.graphs import components
from dec.arrays.tables import Array
from dec.errors import counted
from dec.forms.fields.coefficients import FieldLike
from dec.forms.fields.materials import Material, as_material

Region: TypeAlias = str | Iterable[str] | Array
"""A region's name, several names, or cell numbers."""


class Conductor:
    """Some cells of the mesh `whole`, as a `mesh` of their own.

    `terminals` holds the facets of `mesh` through which current enters and leaves, if any. The
    rest of its boundary is the `wall`, which no current crosses.
    """

    def __init__(self, whole: Mesh, region: Region, terminals: Sequence[str] | None = None) -> None:
        self.whole, self.cells = whole, whole.regions.union(region)
        self.name = f"the region {region!r}" if isinstance(region, str) else "the conductor"
        if not len(self.cells):
            raise DataError(f"{self.name} has no cells to carry a current.")
        self.mesh = whole.submesh(self.cells)
        self._masks = whole.complex.closure(whole.dim, self.cells)
        self._facets = np.flatnonzero(self._masks[whole.dim - 1])
        self._terminal_names = terminals

    @cached_property
    def terminals(self) -> list[Array]:
        if (names := self._terminal_names) is None:
            return []
        if not isinstance(names, list | tuple) or len(names) != 2:
            raise DataError(f"terminals must be the names of two patches, not {names!r}.")
        terminals = [self._terminal(name) for name in names]
        require_apart(self.mesh, terminals, [f"the terminal {name!r}" for name in names])
        return terminals

    def _terminal(self, name: str) -> Array:
        facets = np.intersect1d(self.whole.patches.union(name), self._facets)
        if not len(facets):
            raise DataError(f"the terminal {name!r} has no facet on {self.name}. Name its ends.")
        if (inside := np.setdiff1d(facets, self.whole.boundary_facets)).size:
            raise DataError(
                f"the terminal {name!r} has {counted(len(inside), 'facet')} inside the mesh, the "
                f"first at {self.whole.place(2, inside[0])}. A current that ends there is not "
                "conserved, and is the curl of no field. Lead the conductor to the boundary, or "
                "close it with a return path and give that patch as its section."
            )
        return np.searchsorted(self._facets, facets)

    @cached_property
    def wall(self) -> Array:
        return np.setdiff1d(self.mesh.boundary_facets, np.concatenate([[-1], *self.terminals]))

    @cached_property
    def part_of_cell(self) -> Array:
        """The number of each cell's part. No current passes through an edge or a vertex alone."""
        sides = abs(self.mesh.complex.d(self.mesh.dim - 1))
        return components(sides @ sides.T)

    def parts(self) -> list["Conductor"]:
        """The connected parts, without terminals."""
        if not self.part_of_cell.any():
            return [self]
        labels = range(self.part_of_cell.max() + 1)
        parts = [Conductor(self.whole, self.cells[self.part_of_cell == i]) for i in labels]
        for part in parts:
            part.name = f"the part of {self.name} at {part.mesh.place(part.mesh.dim, 0)}"
        return parts

    def material(self, conductivity: FieldLike) -> Material:
        """A conductivity on `mesh`. A dict may also name regions that lie elsewhere."""
        if isinstance(conductivity, Mapping):
            here = [name for name in conductivity if self._meets(name)]
            conductivity = {name: conductivity[name] for name in here}
        given, size = 1 if conductivity is None else conductivity, 3 if self.mesh.dim == 3 else 1
        return as_material(self.mesh, given, size, "the conductivity")

    def _meets(self, region: str) -> bool:
        return bool(np.isin(self.whole.regions[region], self.cells).any())

    def restricted(self, surface: Chain) -> Chain:
        """The part of a chain of facets of `whole` that lies in `mesh`."""
        return Chain(self.mesh.complex, surface.degree, surface.values[self._facets])

    def extended(self, J: Form) -> Form:
        """A current on `mesh`, extended by zero. A submesh keeps the order of all simplices."""
        V = DeRham(self.whole, J.order)
        values = np.zeros(V.size(2))
        values[V.basis(2).on(self._masks)] = J.coefficients
        if V.dim == 2:  # a piece of a surface chooses its own normal, which may be the opposite one
            signs = self.mesh.orientation * self.whole.orientation[self.cells]
            values[V.basis(2).dofmap[self.cells]] *= signs[:, None]
        return V.form(2, values)


def require_apart(mesh: Mesh, electrodes: Sequence[Array], names: Sequence[str]) -> None:
    """Refuse sets of facets that share a vertex."""
    owner = np.full(mesh.complex.size(0), -1)
    for i, facets in enumerate(electrodes):
        vertices = mesh.complex.vertices(mesh.dim - 1)[facets].ravel()
        if (shared := vertices[owner[vertices] >= 0]).size:
            raise DataError(
                f"{names[owner[shared[0]]]} and {names[i]} touch at {mesh.place(0, shared[0])}, "
                "which is a short circuit. Leave a gap between them."
            )
        owner[vertices] = i
