"""What a `solver` plugin is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

from scipy import sparse

from dec.arrays.tables import Array, Sparse

Preconditioner: TypeAlias = Callable[[Array], Array]


class Operator(Protocol):
    """A linear map that is known by its products, as SciPy's `LinearOperator` is."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and columns."""

    def __matmul__(self, x: Array, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class System:
    """A symmetric positive semidefinite matrix K = dᵀ M d.

    The first `lowest` unknowns are those of Whitney's forms, and any others belong to a higher
    order. `is_scalar` says that the first block is a Laplacian on vertices. Otherwise, on a mesh
    and with no gauge, `nodal` has a matrix for each component of a field, which takes that
    component's values at the vertices to the unknowns of the block. `dim` is the mesh's dimension,
    if there is a mesh.

    `matrix` is a sparse array or, for a plugin that `takes_operators`, any `Operator`.
    On several ranks a sparse `matrix` is this rank's share, and K is the sum of all.
    """

    matrix: Any
    lowest: int = 0
    is_scalar: bool = False
    nodal: tuple[Sparse, ...] = ()
    dim: int | None = None
    walls: tuple[Sparse, ...] = ()
    """Like `nodal`, for the fields that are normal to the essential part of the boundary."""
    gradient: Callable[[], Sparse] | None = None
    """Beside `nodal`, for 1-forms: makes the matrix of d from the vertices to the block."""
    preconditioner: Preconditioner | None = None
    """An approximate inverse, where the caller knows a better one than the structure gives."""

    @property
    def is_assembled(self) -> bool:
        """Whether the matrix has entries, and is no mere operator."""
        return bool(sparse.issparse(self.matrix))

    def __repr__(self) -> str:
        kind = f"{self.matrix.nnz} entries" if self.is_assembled else "an operator"
        return f"System({self.matrix.shape[0]} unknowns, {kind})"


class Result(NamedTuple):
    """A solution, and the relative residual before the first step and after each."""

    x: Array
    history: list[float]

    def __repr__(self) -> str:
        return f"Result({len(self.x)} unknowns, {len(self.history[1:])} steps)"


class Solve(Protocol):
    """Finds some x with K x = b, for a b in the range of K.

    The residual is an estimate of the error of x in the energy norm. It is taken relative to
    `scale` or to the energy norm of x, whichever is greater. A solve that falls short returns its
    best x, and the caller decides from the history whether to go on or to raise `SolverError`.

    If it has an attribute `method`, reports give that in place of the plugin's name. If it has
    an attribute `tolerance`, that stands in place of the one that it was given. A method
    `precondition` applies its preconditioner once, for use as a block of a larger system.
    """

    def __call__(self, b: Array, scale: float = 0.0) -> Result: ...


class Solver(Protocol):
    """A `solver` plugin. It does the set-up for one matrix, which all solves then share.

    It may run on several ranks only if it has an attribute `is_parallel` that is true. All ranks
    then call it at once, give it the same b, and must get the same result.
    """

    def __call__(self, system: System, tolerance: float, max_steps: int) -> Solve: ...
