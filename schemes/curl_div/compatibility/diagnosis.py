"""What is wrong with a current that is not conserved: the condition, the place, and two numbers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from dec import DataError, DeRham
from dec.arrays.tables import Array
from dec.elements.quadrature import SMOOTH
from dec.forms.assembly.interpolation import interpolant, merged
from dec.forms.fields.coefficients import LocalCoefficient
from schemes.curl_div.compatibility.least_change import nearest
from schemes.curl_div.equations import DiscreteEquation, Equation
from topology.cycles.descriptions import describe


def refuse_divergence(
    equation: Equation,
    piece: LocalCoefficient,
    faces: Array,
    fluxes: Array,
    mass: Array,
    allowed: float,
) -> None:
    """Refuse a current that is not conserved inside its own piece, whatever crosses its surface.

    `allowed` bounds the L2 norm of the change that would conserve it.
    """
    mesh, cells = equation.mesh, piece.members
    outflow = sparse.csr_array(mesh.complex.d(2)[cells][:, faces] * mesh.orientation[cells, None])

    def lost(x: Array) -> float:
        return float(np.sqrt(mass @ (nearest(x, outflow, outflow[:0], 1 / mass) - x) ** 2))

    if (defect := lost(fluxes)) <= allowed:
        return
    # A current that jumps inside cells seems to have a divergence, but another rule sees another.
    if piece.degree is None:
        finer = interpolant(DeRham(mesh).basis(2), 3, replace(piece, degree=SMOOTH + 2))[1]
        if defect < 2 * lost(finer - fluxes):
            return
    net = outflow @ fluxes
    worst = abs(net / mesh.volumes()[cells]).argmax()
    crossing = (net * net[worst] > 0) @ outflow * fluxes
    raise DataError(
        f"curl must have no divergence, since div curl u = 0, but a part of "
        f"{'the domain' if piece.name is None else repr(piece.name)} round "
        f"{mesh.place(3, cells[worst])} has an outflow of {crossing[crossing > 0].sum():.6g} and "
        f"an inflow of {abs(crossing[crossing < 0].sum()):.6g}. Correct the formula or, if the "
        "data is only rough, raise max_defect."
    )


def worst_leak(half: DiscreteEquation) -> str:
    """The message for the condition that the most current breaks."""
    return max(_leaks(half))[1]


def _leaks(half: DiscreteEquation) -> Iterator[tuple[float, str]]:
    equation, mesh, K, Γ = half.equation, half.mesh, half.mesh.complex, half.equation.facets
    sources, traces = half.integrals
    current, circulation = merged(sources, K.size(2)), K.d(1) @ merged(traces, K.size(1))

    def compare(faces: Array, one: Array, other: Array) -> tuple[float, float, str]:
        """Two sums over the faces, each face oriented so that the first is the greater."""
        sign = np.sign(one - other)
        return sign @ one + 0, sign @ other + 0, mesh.place(2, faces[abs(one - other).argmax()])

    for piece, (faces, fluxes) in zip(equation.source.pieces, sources, strict=True):
        # Between two pieces, `current` is the mean of the two sides.
        inside, outside, where = compare(faces, fluxes, 2 * current[faces] - fluxes)
        region = "its region" if piece.name is None else repr(piece.name)
        if not piece.is_zero:
            yield (
                inside - outside,
                "curl must have no divergence, and cannot start or end inside the domain, but on "
                f"the surface of {region}, most of "
                f"all at {where}, its flux is {inside:.6g} on one side and {outside:.6g} on the "
                "other. Check the formula's axis and centre, and that the conductor is closed.",
            )
    if len(Γ):
        flux, along, where = compare(Γ, current[Γ], circulation[Γ])
        yield (
            flux - along,
            "the flux of curl through the boundary must equal the circulation of tangential, but "
            f"on the facets where they differ, most of all at {where}, the flux is {flux:.6g} and "
            f"the circulation {along:.6g}. Correct one of the two, or give normal data there.",
        )
    for cycle in equation.homology.cycles(2):
        flux = float(current[cycle.support] @ cycle.coefficients)
        along = float(circulation[cycle.support] @ cycle.coefficients)
        along_rim = f"the circulation of tangential along its rim, {along:.6g}"
        yield (
            abs(flux - along),
            f"the flux of curl through {describe(mesh, cycle)['text']} is {flux:.6g}, and must be "
            f"{along_rim if len(cycle.boundary().support) else 0}. Give the current a way back.",
        )
    yield 0, "curl must have no divergence, and is too rough for this mesh. Refine the mesh."
