"""The steady current in a conductor, from its total."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dec import DataError, DeRham, Form, Mesh
from dec.arrays import is_number
from dec.errors import require_choice
from dec.forms.fields import FieldLike
from dec.forms.materials import inverse
from dec.solvers.choice import default_solver
from schemes.circuits import totals
from schemes.circuits.conductors import Conductor, Region
from schemes.circuits.directions import sense
from schemes.circuits.windings import evened
from schemes.problem import require_domain
from topology.hodge.projection import Settings
from topology.hodge.splitting import splitting


def current(
    mesh: Mesh,
    region: Region,
    total: float | str | Iterable[Any] = 1.0,
    *,
    axis: ArrayLike | None = None,
    section: str | None = None,
    terminals: Sequence[str] | None = None,
    conductivity: FieldLike = None,
    turns: float | None = None,
    order: int = 1,
    solver: str = "auto",
    tolerance: float | None = None,
    max_steps: int = 1000,
) -> Form:
    """The steady current density J in a region, as a closed 2-form that is zero elsewhere.

    Of all currents with that `total`, J has the least loss ∫ J·J / conductivity, which is Ohm's
    law. With `turns`, the region is a winding of so many thin wires instead. Each carries `total`,
    and the density is as even as the shape allows.

    In a closed coil the current is right-handed about an axis whose largest component is positive,
    or about `axis`, or it follows the normal of the patch `section`. A coil with several loops
    takes a (section, total) pair for each, or a dict of those, as its `total`. With `terminals`,
    two patches on the mesh's boundary, the current flows from the first to the second.

    In 2D, J is a scalar in proportion to the conductivity, and its integral is `total`.
    """
    require_domain(mesh, "current")
    settings, conductor = Settings(solver, tolerance, max_steps), Conductor(mesh, region, terminals)
    pairs = None
    if isinstance(total, Iterable) and not isinstance(total, str | np.ndarray):
        pairs = total
    _require_one_direction(mesh, axis=axis, section=section, terminals=terminals, pairs=pairs)
    _require_winding(turns, conductivity)
    if section is not None:
        pairs = [(section, total)]

    def flow(part: Conductor) -> Form:
        V, σ = DeRham(part.mesh, order, essential=part.wall), part.material(conductivity)
        if mesh.dim == 2:
            J = part.extended(V.interpolate(2, σ))
            return J * totals.amount(total) / float(J.integrals @ mesh.orientation)
        A, b = totals.overall(part, total) if pairs is None else totals.by_section(part, pairs)
        # Harmonic forms are the ohmic currents. Their Gram matrix R holds the resistances, and the
        # least loss c·Rc with A c = b has c in the range of R⁻¹Aᵀ.
        split = splitting(V, 2, inverse(σ), settings)
        shares = np.linalg.solve(split.gram.toarray(), A.T)
        if pairs is None and terminals is None:
            b = b * sense(V.form(2, split.harmonics.toarray()[0]), axis, part.name)
        J = V.form(2, shares @ np.linalg.solve(A @ shares, b) @ split.harmonics)
        return part.extended(J if turns is None else evened(part, J, split))

    first, *others = map(flow, [conductor] if axis is None else conductor.parts())
    return sum(others, first) * (turns or 1)


def from_table(mesh: Mesh, table: Mapping[str, Any], **fixed: Any) -> Form:
    """`current` with the arguments that are not `fixed` in a table that a user wrote."""
    known = inspect.signature(current).parameters.keys() - {"mesh", *fixed}
    for key in table:
        require_choice("key", key, known)
    if "region" not in {**fixed, **table}:
        raise DataError('name the conductor under the key "region".')
    return current(mesh, **fixed, **{"solver": default_solver(), **table})


def _require_one_direction(mesh: Mesh, **ways: Any) -> None:
    given = [name.replace("pairs", "totals by section") for name in ways if ways[name] is not None]
    if given and mesh.dim == 2:
        raise DataError(
            f"in 2D a current crosses the plane, and takes no {given[0]}. Give one total, whose "
            "sign is the direction."
        )
    if len(given) > 1:
        raise DataError(f"{given[0]} and {given[1]} both set the current's direction. Give one.")


def _require_winding(turns: float | None, conductivity: FieldLike) -> None:
    if turns is not None and not (is_number(turns) and turns > 0):
        raise DataError(f"turns must be a positive number, not {turns!r}.")
    if turns is not None and conductivity is not None:
        raise DataError(
            "the wires of a winding fix where its current flows, so it takes no conductivity. "
            "Give turns for a winding, or conductivity for a solid conductor."
        )
