"""Strategies for meshes."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from hypothesis import strategies as st

from dec.errors import DataError
from dec.mesh.mesh import Mesh
from dec.meshes import box
from dec.testing import shapes
from dec.testing.strategies.algebra import seeds

_WIDTHS = (1, 2, 3, 3, 3)
"""The cubes across a bar. Only a thick one has vertices inside, so most are thick."""

_box = cache(box)


class Domain(NamedTuple):
    """A mesh with its Betti numbers. It has no torsion."""

    mesh: Mesh
    betti: tuple[int, ...]


@st.composite
def boxes(
    draw: st.DrawFn,
    dims: Sequence[int] = (1, 2, 3, 4),
    *,
    distorted: bool = True,
    shuffled: bool = True,
) -> Mesh:
    """Small meshes of `dec.meshes.box`, with its patches. Points move by up to 0.03."""
    dim = draw(st.sampled_from(dims))
    cuts = [draw(st.integers(1, {1: 3, 2: 3, 3: 2}.get(dim, 1))) for _ in range(dim)]
    return _roughened(draw, _box(tuple(cuts)), 0.03 * distorted, shuffled)


@st.composite
def domains(
    draw: st.DrawFn,
    dims: Sequence[int] = (2, 3),
    handles: Sequence[int] = (0, 1, 2),
    cavities: Sequence[int] = (0, 1, 2),
    *,
    patches: bool = True,
    distorted: bool = True,
    shuffled: bool = True,
) -> Domain:
    """Domains with one of the given numbers of handles and, in 3D, of cavities.

    They are bars of unit cubes, with the patches of a box and the patch "holes". Without `patches`
    they shrink further: to one simplex, or to 6, 9 or 12 round a hole. Points move by up to 0.12.
    """
    if not {*dims} <= {2, 3} or min(*handles, *cavities) < 0:
        raise DataError(
            "domains have the dimension 2 or 3, and no negative number of holes. For other "
            "dimensions, use boxes."
        )
    dim, g, p = (draw(st.sampled_from(options)) for options in (dims, handles, cavities))
    p = p if dim == 3 else 0
    is_bar, thinnest = draw(st.booleans()), (3 if g or p else 1, 3 if p else 1)
    section = tuple(max(draw(st.sampled_from(_WIDTHS)), least) for least in thinnest)
    is_bar = is_bar or patches or g + p > 1
    mesh = _bar(dim, g, p, section[: dim - 1], patches) if is_bar else _least(dim, g, p)
    return Domain(_roughened(draw, mesh, 0.12 * distorted, shuffled), (1, g, p, 0)[: dim + 1])


@cache
def _bar(dim: int, handles: int, cavities: int, section: tuple[int, ...], patches: bool) -> Mesh:
    mesh = shapes.block(dim, handles, cavities, section)
    return mesh if patches else Mesh(mesh.points, mesh.cells)


@cache
def _least(dim: int, handles: int, cavities: int) -> Mesh:
    if handles and dim == 3:
        return shapes.three_prisms()
    return shapes.hollow_simplex(dim) if handles or cavities else shapes.simplex(dim)


@st.composite
def meshes(draw: st.DrawFn, /, *choices: Sequence[int], **options: Any) -> Mesh:
    """The meshes of `domains`, for the same arguments. With no patches they shrink to a simplex."""
    options.setdefault("patches", False)
    return draw(domains(*choices, **options)).mesh


def _roughened(draw: st.DrawFn, mesh: Mesh, amount: float, shuffled: bool) -> Mesh:
    """A new mesh. The seed 0 changes nothing, so a failure keeps only the roughness it needs."""
    points = mesh.points
    if amount and (seed := draw(seeds)):
        points = shapes.shaken(points, seed, amount).round(4)
    if shuffled and (seed := draw(seeds)):
        return shapes.renumbered(mesh, seed, points)
    return shapes.moved(mesh, lambda _: points)
