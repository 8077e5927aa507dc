"""Fields that vary too fast for a mesh: a wire or a peak between the points of the quadrature."""

from collections.abc import Iterator

import numpy as np

from dec.arrays.tables import Array, blocks, subsets
from dec.elements.quadrature import rule, rule_degree
from dec.errors import DataError, warn
from dec.forms.fields.coefficients import Coefficient, LocalCoefficient
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh.operations.subdivision import edgewise

_MOST_SIMPLICES, _POINTS = 1024, 2**17
"""So many simplices get a close look, with so many points in all."""

_MISSED, _PEAK = 0.05, 20
"""The share of a field's integral that may be missed, and the height of a peak that is none."""


def warn_if_unresolved(field: Coefficient, name: str, order: int = 1, noise: float = 0) -> None:
    """Compare the quadrature of each formula or function with a far finer one.

    Values as small as `noise` count as zero. A feature that both rules miss is noticed only if
    nothing else is left of a field on the cells.
    """
    pieces = [piece for piece in field.pieces if not piece.is_zero]
    doubtful = [piece for piece in pieces if piece.degree is None and not piece.broken]
    is_seen = len(doubtful) < len(pieces) or not doubtful or field.dim < field.mesh.dim
    for piece in doubtful:
        try:
            size, worst = _compared(field, piece, order, noise)
        except DataError:  # it is not finite, or not positive, near a corner
            return
        is_seen |= size > 0
        if worst is not None:
            warn(
                f"{name}{'' if piece.name is None else f' in {piece.name!r}'} varies too fast for "
                f"the mesh near {field.mesh.place(field.dim, worst)}, and the quadrature misses "
                "part of it. Refine the mesh there, or mesh the feature as a region of its own."
            )
    if not is_seen:
        warn(
            f"{name} is zero wherever it was sampled. If it is not zero in a part narrower than a "
            "cell, that is lost: mesh the part as a region of its own. If it is zero, give 0."
        )


def _compared(
    field: Coefficient, piece: LocalCoefficient, order: int, noise: float
) -> tuple[float, int | None]:
    """The greatest magnitude that was seen, and the worst simplex if the piece is not resolved."""
    n, members = field.dim, piece.members
    # Just inside the corners, so that a jump along the facets is not seen.
    probes = np.vstack([np.eye(n + 1), np.full(n + 1, 1 / (n + 1))]) * 0.999 + 0.001 / (n + 1)
    sizes = np.concatenate([abs(v).max(axis=2) for v in _values(field, piece, members, probes)])
    volumes = field.mesh.volumes(n, members)
    chosen = np.argsort(-np.ptp(sizes, axis=1) * volumes, kind="stable")[:_MOST_SIMPLICES]

    points, weights = rule(n, rule_degree(None, 0, order))
    lattice, simplices = edgewise(n, int(min(_POINTS / len(chosen), 4096) ** (1 / n)))
    coarse, fine = (
        np.concatenate(list(_values(field, piece, members[chosen], λ)))
        for λ in (points, lattice[simplices].mean(axis=1))
    )
    missed = abs(weights @ coarse - fine.mean(axis=1)).max(axis=1) * volumes[chosen]
    means = sizes[:, -1].copy()
    means[chosen] = np.maximum(weights @ abs(coarse), abs(fine).mean(axis=1)).max(axis=1)
    peaks = np.maximum(sizes[chosen].max(axis=1), abs(fine).max(axis=(1, 2)))
    seen = max(abs(coarse).max(), means.max(), noise)
    if missed.sum() > _MISSED * (np.maximum(means, noise) @ volumes):
        return seen, int(members[chosen[missed.argmax()]])
    if peaks.max() > _PEAK * seen:
        return peaks.max(), int(members[chosen[peaks.argmax()]])
    return max(peaks.max(), means.max()), None


def _values(
    field: Coefficient, piece: LocalCoefficient, simplices: Array, points: Array
) -> Iterator[Array]:
    """The values (simplices, points, components) at barycentric points, in blocks."""
    mesh, n = field.mesh, field.dim
    for block in blocks(len(simplices), 4 * len(points) + 32):
        cells, local = mesh.incident_cells(n, simplices[block])
        parts = {}
        for number in np.unique(local):
            face, λ = subsets(mesh.dim + 1, n + 1)[number], np.zeros((len(points), mesh.dim + 1))
            λ[:, face] = points
            found = piece.sample(QuadraturePoints(mesh, cells[local == number], λ, face))
            parts[number] = found.reshape(*found.shape[:2], -1)
        values = np.empty((len(cells), len(points), max(p.shape[2] for p in parts.values())))
        for number, part in parts.items():
            values[local == number] = part
        yield values
