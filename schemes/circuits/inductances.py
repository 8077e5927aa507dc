"""The matrix of self and mutual inductances."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from dec import DataError, DeRham, Form, Mesh
from dec.algebra.chains import stack
from dec.arrays.tables import Array
from dec.errors import about
from dec.forms.fields.coefficients import FieldLike
from dec.forms.fields.materials import inverse
from dec.mesh.mesh import Facets
from dec.parallel.matrices import Matrix
from dec.solvers.choice import default_solver
from dec.solvers.options import Settings
from schemes.curl_div.problem import CurlDiv
from schemes.potentials.potential import lift
from schemes.problems.domain import material_on, require_domain
from schemes.problems.solving import solve
from schemes.sources.coils import current, require_keys
from topology import homology
from topology.hodge.splitting import splitting

Coil: TypeAlias = str | Mapping[str, Any] | Form
"""A region's name, a dict of the arguments of `current`, or the current itself."""


def inductance(
    mesh: Mesh,
    coils: Coil | Iterable[Coil],
    material: FieldLike = 1,
    order: int = 1,
    scheme: str | None = None,
    *,
    tangential: Facets = None,
    **options: Any,
) -> Array:
    """The matrix L_ij = ∫ material H_i·H_j, where H_i is the field of a unit current in coil i.

    A coil is a region's name, a dict of the arguments of `current`, or a closed 2-form that stands
    for its unit current. In 2D the inductance is per unit length.

    On the boundary B·n = 0, but H × n = 0 on the patches `tangential`, or everywhere if that is
    True. Where holes leave a freedom, each field is the one of least energy.

    By default the fields are curl-conforming, and share one set-up. A named `scheme` is called once
    for each coil. `options` go to it, or are `solver`, `tolerance` and `max_steps`.
    """
    require_domain(mesh, "inductance")
    μ = material_on(mesh, material)
    V = DeRham(mesh, order, essential=tangential)
    if (inside := np.setdiff1d(V.essential, mesh.boundary_facets)).size:
        raise DataError(
            f"tangential names a patch inside the mesh, at {mesh.place(mesh.dim - 1, inside[0])}. "
            "Use patches on the boundary."
        )
    is_one = isinstance(coils, str | Mapping) or not isinstance(coils, Iterable)
    listed: Any = [coils] if is_one else coils
    solver = Settings.of({"solver": options.get("solver", default_solver())}).solver
    currents = [_current(V, coil, i, solver) for i, coil in enumerate(listed)]
    if not currents:
        raise DataError("an inductance needs at least one coil, such as ['primary'].")

    if scheme is None:
        split, zero = splitting(V, 1, μ, Settings.of(options)), np.zeros(V.basis(1).size)
        lifts = (V.pair.restrict(1, lift(V.pair, 1, J.values, zero)) for J in currents)
        fields = [V.pair.extend(1, split.with_codifferential(H, None)) for H in lifts]
        return products(fields, split.project.mass)

    walled = mesh.with_groups(patches={"tangential": V.essential})
    problems = (CurlDiv(walled, J, material=μ, tangential={"tangential": 0}) for J in currents)
    solutions = [solve(problem, scheme, order, **options) for problem in problems]
    form, weight = solutions[0].form, μ if solutions[0].conforming == "curl" else inverse(μ)
    mass = form.space.unconstrained.distributed_mass(form.degree, weight)
    return products([solution.form.coefficients for solution in solutions], mass)


def products(fields: list[Array], mass: Matrix) -> Array:
    """The inner products of some forms, as an exactly symmetric matrix."""
    rows = np.array(fields)
    matrix = rows @ (mass @ rows.T)
    return np.asarray((matrix + matrix.T) / 2)


def _current(V: DeRham, coil: Coil, i: int, solver: str) -> Form:
    """A coil's current among all the 2-forms of V, once it is known to be the curl of a field."""
    with about(prefix=f"coils[{i}]"):
        if isinstance(coil, str | Mapping):
            table: Mapping[str, Any] = {"region": coil} if isinstance(coil, str) else coil
            require_keys(table)
            if "region" not in table:
                raise DataError('name the conductor under the key "region".')
            J = current(V.mesh, **{"order": V.order, "solver": solver, **table})
        elif isinstance(coil, Form) and coil.degree == 2:
            J = coil
        else:
            raise DataError(
                f"{coil!r} is no coil. Give a region's name, a dict of the arguments of current, "
                "or a 2-form."
            )
        J = J.into(V.unconstrained)
        _require_return(V, J)
    return J


def _require_return(V: DeRham, J: Form) -> None:
    """Refuse a current that is not exact, relative to the facets where H × n = 0."""
    mesh, rounding = V.mesh, 1e-9 * abs(J.values).max()
    if abs(J.d().values).max(initial=0) > rounding:
        raise DataError("the current is not conserved. Make it with schemes.current.")
    if (crossed := np.flatnonzero(V.pair.mask(2) & (abs(J.values) > rounding))).size:
        where = f" at {mesh.place(2, crossed[0])}" if crossed[0] < len(J.integrals) else ""
        raise DataError(
            f"the current crosses the boundary{where}, where H × n = 0 lets none pass. Leave the "
            "terminals, and a path between them, out of tangential."
        )
    cycles = stack(homology(mesh, V.essential).cycles(2), len(J.integrals))
    net = abs(cycles @ J.integrals).max(initial=0)
    if net > 1e-9 * abs(J.integrals).sum():
        remedy = "Put both terminals on one wall, with a path between them that is not tangential."
        if mesh.dim == 2:
            remedy = (
                "Give the coil with its return, as current(mesh, 'go') - current(mesh, 'back'), or "
                "leave part of the boundary with B·n = 0, to carry it."
            )
        raise DataError(f"a net current of {net:.6g} has no way back, and so no field. {remedy}")
