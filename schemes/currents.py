"""A curl in 3D, which is a current and must be conserved.

Tangential data is a current too, the sheet n × u on Γ. The two together are conserved at the nodes
of one graph: the cells, and the facets of Γ.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from dec import DataError
from dec.algebra.chains import stack
from dec.arrays import Array, Sparse, mask_of, ratio
from dec.forms.fields import Field, Piece
from dec.forms.interpolation import Integrals, integrals, merged
from dec.forms.quadrature import SMOOTH
from dec.mesh.orientation import components
from schemes.constraints import lumped_mass, nearest
from schemes.equations import Data, Equation
from topology.descriptions import describe

# The shares of the data that may be projected away. Facets explain a large leak from a coarse
# coil, and a small mismatch of discrete or boundary data. They explain no divergence of a formula.
MAX_LEAK, MAX_MISMATCH, MAX_DIVERGENCE = 0.5, 0.1, 0.01


def conserved(equation: Equation, noise: float, max_defect: float | None) -> Data:
    """The nearest conserved current that stays in the cells and facets where the given one flows.

    A field u as small as `noise` counts as zero.
    """
    mesh, K, Γ = equation.mesh, equation.mesh.complex, equation.facets
    d1, d2 = K.d(1), K.d(2)
    sources, traces = equation.interpolants
    has_current, has_sheet = (
        _support(d2, equation.source, sources),
        _support(d1, equation.trace, traces),
    )
    given = np.concatenate([merged(sources, K.size(2)), merged(traces, K.size(1))])
    free_faces = ~mask_of(K.cell_faces(2)[~has_current], K.size(2))
    free_edges = equation.pair.mask(1) & ~mask_of(d1[Γ[~has_sheet[Γ]]].indices, K.size(1))
    free = np.concatenate([free_faces, free_edges])

    cells, facets = np.flatnonzero(has_current), Γ[has_sheet[Γ] | free_faces[Γ]]
    inward = sparse.diags_array(-mesh.outward.astype(float)).tocsr()[facets]
    outflow = d2[cells] * mesh.orientation[cells, None]
    nodes = sparse.block_array([[outflow, None], [inward, -inward @ d1]], format="csr")
    Z = stack(equation.homology.cycles(2), K.size(2))
    periods = sparse.hstack([Z, -Z @ d1], format="csr")
    mass = np.concatenate([lumped_mass(mesh, 2), lumped_mass(mesh, 1, Γ) / mesh.thickness])
    values = nearest(given * free, nodes, periods, ratio(free, mass))

    # Conductors that do not touch are judged apart, so that a strong one cannot hide a weak one.
    links = abs(nodes[:, np.flatnonzero(free)])
    conductor = components(links @ links.T)
    lost, size = (
        np.bincount(conductor, abs(nodes) @ (mass * x**2)) for x in (values - given, given)
    )
    floor = (noise / mesh.thickness) ** 2 * mesh.volumes().sum()
    defects = np.sqrt(ratio(lost, np.maximum(size, floor)))
    limits = np.full(len(defects), MAX_LEAK)
    limits[conductor[len(cells) :][has_sheet[facets]]] = MAX_MISMATCH

    defect = float(defects.max(initial=0))
    if defect > (MAX_DIVERGENCE if max_defect is None else max_defect):
        for piece, (faces, fluxes) in zip(equation.source.pieces, sources, strict=True):
            _refuse_divergence(equation, piece, faces, fluxes, mass[faces], floor, max_defect)
    if (defects > (limits if max_defect is None else max_defect)).any():
        fault = max(_leaks(equation, sources, given, periods @ given))[1]
        raise DataError(
            f"{fault} ({defect:.0%} of the data is at fault, more than max_defect allows.)"
        )
    return Data(values[: K.size(2)], values[K.size(2) :], defect)


def _support(d: Sparse, field: Field, parts: list[Integrals]) -> Array:
    """The field's simplices that have a side on which their own piece is not zero."""
    support = np.zeros(d.shape[0], bool)
    for piece, (sides, values) in zip(field.pieces, parts, strict=True):
        support[piece.members] = abs(d[piece.members]) @ mask_of(sides[values != 0], d.shape[1]) > 0
    return support


def _refuse_divergence(
    equation: Equation,
    piece: Piece,
    faces: Array,
    fluxes: Array,
    mass: Array,
    floor: float,
    max_defect: float | None,
) -> None:
    """Refuse a current that is not conserved inside its own piece, whatever crosses its surface."""
    mesh, cells = equation.mesh, piece.members
    outflow = sparse.csr_array(mesh.complex.d(2)[cells][:, faces] * mesh.orientation[cells, None])

    def lost(x: Array) -> float:
        return float(np.sqrt(mass @ (nearest(x, outflow, outflow[:0], 1 / mass) - x) ** 2))

    limit = MAX_MISMATCH if piece.broken else MAX_DIVERGENCE
    defect, size = lost(fluxes), np.sqrt(max(mass @ fluxes**2, floor))
    if defect <= (limit if max_defect is None else max_defect) * size:
        return
    # A current that jumps inside cells seems to have a divergence, but another rule sees another.
    if piece.degree is None:
        finer = integrals(equation.proxy(2), 3, replace(piece, degree=SMOOTH + 2))[1]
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


def _leaks(
    equation: Equation, sources: list[Integrals], given: Array, periods: Array
) -> Iterator[tuple[float, str]]:
    """For each condition, how much current breaks it, and a message."""
    mesh, K, Γ = equation.mesh, equation.mesh.complex, equation.facets
    current, circulation = given[: K.size(2)], K.d(1) @ given[K.size(2) :]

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
    for cycle, period in zip(equation.homology.cycles(2), periods, strict=True):
        flux = float(current[cycle.support] @ cycle.coefficients)
        along_rim = f"the circulation of tangential along its rim, {flux - period:.6g}"
        yield (
            abs(period),
            f"the flux of curl through {describe(mesh, cycle)['text']} is {flux:.6g}, and must be "
            f"{along_rim if len(cycle.boundary().support) else 0}. Give the current a way back.",
        )
    yield 0, "curl must have no divergence, and is too rough for this mesh. Refine the mesh."
