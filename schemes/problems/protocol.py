"""What a `problem` plugin is, and what a scheme returns for one."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self, runtime_checkable

from numpy.typing import ArrayLike

from dec import Mesh
from dec.solvers.options import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@runtime_checkable
class Problem(Protocol):
    """An instance of a `problem` plugin, which is a class. Making one solves nothing.

    The class's arguments are the keys of a problem file. `kind` is its name as a plugin, and
    `exact` the known solution or None.
    """

    kind: ClassVar[str]
    default_scheme: ClassVar[str]
    mesh: Mesh
    exact: Any

    def prepare(self, settings: Settings) -> None:
        """Find the data that takes a solve of its own. `solve` calls this before the scheme."""

    def on(self, mesh: Mesh) -> Self:
        """The same problem on a refinement of its mesh, or on another with the same names."""


class Measured(NamedTuple):
    """An L2 error, and the size below which it tells of the solver and not of the mesh."""

    error: float
    noise: float


class Answer(Protocol):
    """What a scheme returns: a dataclass with the field `details`, which go into its report."""

    @property
    def details(self) -> Mapping[str, Any]:
        """What the scheme adds to the report."""

    @property
    def report(self) -> dict[str, Any]:
        """The figures, as data that JSON can hold."""

    @property
    def unknowns(self) -> int:
        """The number of degrees of freedom."""

    @property
    def method(self) -> dict[str, Any]:
        """The "scheme", the "order", the "family" and what it is "conforming" to."""

    def errors(self) -> dict[str, Measured]:
        """Errors by name. That of "u" is NaN where the problem has no exact solution."""

    def distance(self, finer: Self) -> Measured:
        """The L2 distance from the answer on a refinement of the mesh."""

    def write(self, path: Path, on_cells: Mapping[str, ArrayLike] | None = None) -> None:
        """Write the mesh with the fields."""

    def figure(self, title: str = "") -> "Figure":
        """A picture of the field."""
