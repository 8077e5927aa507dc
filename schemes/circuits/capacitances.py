"""Maxwell's matrix of capacitances."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from dec import DataError, DeRham, Mesh
from dec.arrays.tables import Array
from dec.forms.fields.coefficients import FieldLike
from dec.mesh.mesh import Facets
from dec.solvers.options import Settings, SolverOptions
from dec.systems.projection import projection
from schemes.circuits.inductances import products
from schemes.problems.domain import require_domain
from schemes.sources.conductors import require_apart


def capacitance(
    mesh: Mesh,
    patches: str | Iterable[str | Iterable[str]],
    material: FieldLike = 1,
    order: int = 1,
    *,
    ground: Facets = None,
    **options: Unpack[SolverOptions],
) -> Array:
    """Maxwell's matrix: C_ij is the charge on conductor i when j is at 1 and all others are at 0.

    A conductor is a patch or a list of patches, on the boundary or inside the mesh. The patches
    `ground`, or all the rest of the boundary if that is True, stay at 0. Any other boundary has
    D·n = 0. In 2D the capacitance is per unit length.

    The matrix is ∫ material E_i·E_j, with one set-up for all the fields. `options` are `solver`,
    `tolerance` and `max_steps`.
    """
    require_domain(mesh, "capacitance")
    is_one = isinstance(patches, str) or not isinstance(patches, Iterable)
    names: list[Any] = [patches] if is_one else list(patches)
    conductors = [mesh.patches.union(name) for name in names]
    charged, earth = np.concatenate([np.zeros(0, np.intp), *conductors]), mesh.facets(ground)
    if ground is True:
        earth = np.setdiff1d(earth, charged)
    labels = [f"the conductor {name!r}" for name in names]
    for label, facets in zip(labels, conductors, strict=True):
        if not len(facets):
            raise DataError(f"{label} has no facets. Name a patch of its surface.")
    if len(conductors) < (1 if len(earth) else 2):
        raise DataError(
            "a capacitance needs two conductors, or one and a ground. Name more patches, or give "
            "ground=True to hold the rest of the boundary at 0."
        )
    require_apart(mesh, [*conductors, earth], [*labels, "the ground"])

    V = DeRham(mesh, order, essential=np.union1d(charged, earth))
    project = projection(V, 1, material, Settings.of(options))

    def field(facets: Array) -> Array:
        potential = np.zeros(V.basis(0).size)
        potential[mesh.complex.vertices(mesh.dim - 1)[facets]] = 1
        E = V.pair.whole.d(0) @ potential
        # A conductor that is alone in its part of the mesh has no field to measure the error by.
        return project(E, floor=1e-4 * np.sqrt(E @ (project.mass @ E)))

    return products([field(facets) for facets in conductors], project.mass)
