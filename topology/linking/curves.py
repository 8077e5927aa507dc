"""The linking number of two closed curves: by their crossings, and by Gauss's integral."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dec import Chain, DataError, Mesh, MeshError
from dec.algebra.integers import is_integral
from dec.arrays.tables import Array, blocks
from dec.mesh.checks.validation import query_points
from dec.mesh.geometry import norms
from topology.linking.crossings import crossings

Curve: TypeAlias = ArrayLike | Chain


class _Cycle(NamedTuple):
    """Segments (N, 2, 3), and how often the curve runs along each, in Python's integers."""

    segments: Array
    weights: Array


def linking_number(a: Curve, b: Curve, mesh: Mesh | None = None) -> int:
    """How often a winds round b, by the right-hand rule: the sum of its signed crossings over b.

    A curve is a polyline (N, 3), whose last point is joined to its first, or an integer 1-cycle on
    `mesh`. The result is exact for the coordinates as given. Curves that meet are a `DataError`.
    """
    A, B = _cycle(a, mesh, "first"), _cycle(b, mesh, "second")
    return sum(
        int((A.weights[i] * B.weights[j] * signs).sum())
        for i, j, signs in crossings(A.segments, B.segments)
    )


def gauss_integral(a: Curve, b: Curve, mesh: Mesh | None = None) -> float:
    """The linking number to rounding, as ∮∮ (x − y)·(dx × dy) / 4π|x − y|³ with x on a, y on b.

    Over two segments, y − x sweeps a parallelogram, and the integral is its solid angle. The curves
    are as for `linking_number`, but here every pair of segments has its cost.
    """
    A, B = _cycle(a, mesh, "first"), _cycle(b, mesh, "second")
    for _ in crossings(A.segments, B.segments):
        pass  # only to refuse curves that meet, which rounding would hide
    # Near the top of the range of floats, differences neither overflow nor lose digits.
    shift = 1020 - np.frexp(max(abs(c.segments).max(initial=0) for c in (A, B)))[1]
    x, y = np.ldexp(A.segments, shift), np.ldexp(B.segments, shift)
    along_a, along_b, total = A.weights.astype(float), B.weights.astype(float), 0.0
    for block in blocks(len(x), 16 * len(y)):
        u, v, w, z = (
            _unit(y[:, j] - x[block, None, i]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))
        )
        total += along_a[block] @ (_solid_angle(u, v, w) + _solid_angle(w, z, u)) @ along_b
    return float(total / (4 * np.pi))


def require_space(mesh: Mesh) -> None:
    """Refuse a mesh whose cycles are not closed curves in space."""
    mesh.require_coordinates("a linking number")
    if mesh.is_periodic:
        raise MeshError(
            "the mesh is periodic, so its cycles need not close in space, and do not link. Use it "
            'before gluing, or use loop_fields(mesh, method="reduction").'
        )


def _unit(vectors: Array) -> Array:
    vectors = vectors / abs(vectors).max(axis=-1, keepdims=True)
    return np.asarray(vectors / norms(vectors)[..., None])


def _solid_angle(u: Array, v: Array, w: Array) -> Array:
    """The signed area of the spherical triangle on three unit vectors."""
    cosines = np.vecdot(u, v + w) + np.vecdot(v, w)
    return np.asarray(2 * np.arctan2(np.vecdot(u, np.cross(v, w)), 1 + cosines))


def _cycle(curve: Curve, mesh: Mesh | None, which: str) -> _Cycle:
    if isinstance(curve, Chain):
        return _of_chain(curve, mesh, f"the {which} chain")
    try:
        points = query_points(curve, 3)
    except DataError as error:
        raise DataError(f"the {which} curve is no Chain, and no polyline: {error}") from None
    if len(points) < 3:
        raise DataError(
            f"a closed polyline needs three or more points, and the {which} has {len(points)}."
        )
    segments = np.stack([points, np.roll(points, -1, axis=0)], axis=1)
    return _Cycle(segments, np.ones(len(points), object))


def _of_chain(chain: Chain, mesh: Mesh | None, name: str) -> _Cycle:
    if not isinstance(mesh, Mesh):
        raise DataError(f"{name} has no coordinates of its own. Give its mesh, as mesh=.")
    require_space(mesh)
    if mesh.points.shape[1] != 3:
        raise MeshError(
            f"curves link only in three dimensions, and the mesh lies in {mesh.points.shape[1]}. "
            "Give its points three coordinates."
        )
    if chain.degree != 1 or not chain.complex.matches(mesh.complex):
        raise DataError(
            f"{name} has degree {chain.degree} on {chain.complex}. Give one of degree 1 on the "
            "complex of the mesh."
        )
    if chain.coefficients.dtype.kind == "f" and not is_integral(chain.coefficients):
        raise DataError(
            f"{name} has coefficients that are not whole numbers. Give integers or, for a curve "
            "that does not follow the edges, its points."
        )
    weights = np.asarray(np.frompyfunc(int, 1, 1)(chain.coefficients))
    ends = Chain.on(mesh.complex, 1, chain.support, weights).boundary().support
    if len(ends):
        raise DataError(
            f"{name} is not a cycle: it has an end at {mesh.place(0, ends[0])}. Close it, and "
            "give each edge the sign -1 where the curve runs to its lower vertex number."
        )
    return _Cycle(mesh.corners(1, chain.support), weights)
