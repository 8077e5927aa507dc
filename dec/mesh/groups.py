"""Named sets of cells or facets."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import SimplicialComplex
from dec.arrays.tables import Array, as_array, frozen, is_mask, mask_of, unmasked
from dec.errors import DataError, MeshError, listing, unknown


class UnknownGroup(DataError, KeyError):
    """No region or patch has that name."""

    __str__ = DataError.__str__


class Groups(Mapping[str, Array]):
    """A read-only map from names to the ascending numbers of k-simplices.

    `vertices` has the vertex of each point, for groups that are given as rows of point numbers.
    """

    def __init__(
        self,
        kind: str,
        groups: Mapping[Any, ArrayLike],
        complex: SimplicialComplex,
        k: int,
        vertices: Array,
    ) -> None:
        self.kind, self._complex, self._k, self._size = kind, complex, k, complex.size(k)
        self._vertices = vertices
        self._members = {
            str(name): frozen(self._numbers(f"the {kind} {name!r}", as_array(members)))
            for name, members in groups.items()
        }

    def __getitem__(self, name: str) -> Array:
        if str(name) not in self._members:
            raise UnknownGroup(unknown(self.kind, name, self._members))
        return frozen(self._members[str(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        return f"[{listing(list(self), 6)}]"

    def union(self, names: str | Iterable[str] | Array) -> Array:
        """The members of one group or of several. Numbers or a mask stand for themselves."""
        if isinstance(names, np.ndarray) and names.dtype.kind in "biu":
            return frozen(self._numbers(f"the {self.kind} given", names))
        listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else [*names]
        if any(np.ndim(name) for name in listed):
            raise DataError(
                f"give {self.kind} names, or one NumPy array of numbers, and not a list of arrays. "
                "Cells of several degrees make a dec.Subcomplex."
            )
        members = np.concatenate([np.zeros(0, np.intp), *(self[name] for name in listed)])
        return np.flatnonzero(mask_of(members, self._size))

    def cut_open(self, complex: SimplicialComplex) -> Mapping[str, Array]:
        """The groups in the complex of the same cells, unglued. On a seam they get both sides."""
        if (self._vertices == np.arange(len(self._vertices))).all():
            return self
        image = self._numbers_of(complex.simplices(self._k))
        return {name: np.isin(image, members) for name, members in self.items()}

    def labels(self) -> Array:
        """For each simplex, the position of the smallest group that holds it, or -1."""
        labels = np.full(self._size, -1)
        for i, members in sorted(enumerate(self.values()), key=lambda group: -len(group[1])):
            labels[members] = i
        return labels

    def _numbers_of(self, rows: Array) -> Array:
        exists = (rows >= 0) & (rows < len(self._vertices))
        return self._complex.index(np.where(exists, self._vertices[rows * exists], -1))

    def _numbers(self, what: str, members: Array) -> Array:
        size, k = self._size, self._k
        if not members.size:
            return np.zeros(0, np.intp)
        if is_mask(unmasked(members, what), size):
            return np.flatnonzero(members)
        if members.dtype.kind not in "iu" or members.shape[1:] not in ((), (k + 1,)):
            raise MeshError(
                f"{what} must be a list of numbers, a mask of length {size}, or rows of {k + 1} "
                f"vertex numbers, not an array of {members.dtype} with the shape {members.shape}."
            )
        numbers = self._numbers_of(members) if members.ndim == 2 else members.reshape(-1)
        if (wrong := np.flatnonzero((numbers < 0) | (numbers >= size))).size:
            raise MeshError(
                f"{what} lists {np.atleast_1d(members)[wrong[0]].tolist()}, which is not one of "
                f"the mesh's {size} simplices of dimension {k}. Numbers count from 0."
            )
        return np.flatnonzero(mask_of(numbers, size))
