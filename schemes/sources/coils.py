"""The steady current in a conductor, from its total."""

from collections.abc import Iterable, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from dec import DataError, DeRham, Form, Mesh, plugins
from dec.arrays.tables import is_number
from dec.errors import unknown
from dec.forms.fields.coefficients import FieldLike
from dec.forms.fields.materials import inverse
from dec.solvers.options import Settings, SolverOptions
from schemes.problems.domain import require_domain
from schemes.sources import totals
from schemes.sources.conductors import Conductor, Region
from schemes.sources.directions import sense
from schemes.sources.windings import evened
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
    **options: Unpack[SolverOptions],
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
    settings, conductor = Settings.of(options), Conductor(mesh, region, terminals)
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


def require_keys(keys: Iterable[str], fixed: Iterable[str] = ()) -> None:
    """Refuse the keys of a user's table that are no arguments of `current`, or are `fixed`."""
    known = {*(plugins.options_of(current, 1) or ())} - {*fixed}
    for key in keys:
        if key not in known:
            raise DataError(unknown("key", key, known), key=[key])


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
