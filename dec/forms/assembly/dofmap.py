"""The basis forms of one degree on a mesh, and their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from dec.algebra import CochainComplex
from dec.algebra.complexes import Matrices
from dec.arrays.memory import require_memory
from dec.arrays.tables import Array, frozen, index_type, rows_of
from dec.arrays.values import Value
from dec.elements.element import Element
from dec.errors import DataError
from dec.forms.assembly.proxies import Proxy
from dec.mesh.mesh import Mesh
from dec.parallel import mpi


@dataclass(frozen=True, eq=False)
class Basis(Value):
    """An element's forms on every cell, joined where cells share a face.

    They are numbered block by block, and within a block face by face. So Whitney's forms come
    first, with the numbers of the k-simplices. `phases` has a factor for each point, or is None.
    """

    mesh: Mesh
    element: Element
    conforming: str
    phases: Array | None = None

    @property
    def k(self) -> int:
        return self.element.k

    @property
    def proxy(self) -> Proxy:
        return Proxy(self.mesh, self.k, self.conforming, self.phases is None)

    @property
    def size(self) -> int:
        return sum(self._lengths)

    @property
    def _lengths(self) -> list[int]:
        return [self.mesh.complex.size(block.dim) * block.each for block in self.element.blocks]

    def part(self, kind: str) -> slice:
        """The numbers of the forms of one kind: "whitney", "exact" or "primitive"."""
        sizes = dict.fromkeys(("whitney", "exact", "primitive"), 0)
        for block, length in zip(self.element.blocks, self._lengths, strict=True):
            sizes[block.kind] += length
        start = sum(list(sizes.values())[: list(sizes).index(kind)])
        return slice(start, start + sizes[kind])

    @cached_property
    def dofmap(self) -> Array:
        """For each cell, the numbers of its forms in the element's order. Each row ascends."""
        start, parts = 0, []
        for (_, dim, each), length in zip(self.element.blocks, self._lengths, strict=True):
            faces = self.mesh.complex.cell_faces(dim)
            if length == self.size and each == 1:
                return faces
            numbers = start + each * faces[:, :, None].astype(index_type(self.size))
            parts.append((numbers + np.arange(each, dtype=numbers.dtype)).reshape(len(faces), -1))
            start += length
        return frozen(np.hstack(parts))

    def factors(self, cells: Array) -> Array:
        """The phase with which each cell sees each of its forms, or just 1."""
        if self.phases is None:
            return np.ones((1, 1))
        return np.asarray(
            self.phases[self.mesh.corner_points[cells][:, self.element.first_corners]]
        )

    def gathered(self, coefficients: Array, cells: Array) -> Array:
        """The coefficients of each cell's forms, as that cell sees them."""
        local = coefficients[rows_of(self.dofmap, cells)]
        return np.asarray(local if self.phases is None else local * self.factors(cells))

    def on_facets(self, facets: Array) -> Array:
        """The numbers of the forms that have a trace on some facets. They are its basis there."""
        if self.k == self.mesh.dim:
            k = self.k
            raise DataError(f"a form of degree {k} has no trace on a mesh of dimension {k}.")
        return np.flatnonzero(self.on(self.mesh.complex.closure(self.mesh.dim - 1, facets)))

    def on(self, masks: Sequence[Array]) -> Array:
        """Which forms belong to the simplices of a subcomplex, given as a mask in each degree."""
        return np.concatenate([np.repeat(masks[dim], each) for _, dim, each in self.element.blocks])


def complex_of(bases: Sequence[Basis], whitney: CochainComplex) -> CochainComplex:
    """The matrices of d, from those of Whitney's forms. They know nothing of geometry."""
    matrices = []
    for k, (here, above) in enumerate(pairwise(bases)):
        incidence, primitive = whitney.narrow_d(k), here.part("primitive")
        shape = above.size - incidence.shape[0], here.size - incidence.shape[1]
        shift = sparse.eye_array(*shape, k=primitive.start - incidence.shape[1], dtype=np.int8)
        matrices.append(sparse.csr_array(sparse.block_diag([incidence, shift], format="csr")))
    return CochainComplex(Matrices((basis.size for basis in bases), matrices))


def require_room(bases: Sequence[Basis]) -> None:
    """Refuse an order whose matrices cannot fit in memory."""
    cells, order = len(bases[0].mesh.cells), bases[0].element.order
    if order == 1:
        return
    n = bases[0].mesh.dim
    # Each pair of a cell's forms has an entry, which two cells share if both lie on a facet.
    entries = max(b.element.size**2 - (n + 1) * b.element.on(n - 1).size ** 2 / 2 for b in bases)
    require_memory(
        12 * cells * entries / mpi.count(),
        f"a mass matrix of order {order} on {cells:,} cells",
        "Lower the order, or use a coarser mesh.",
    )
