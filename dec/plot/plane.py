"""The plane in which a solid is cut, and how to choose it."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from dec.arrays.tables import Array, is_number
from dec.errors import DataError
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.samples import QuadraturePoints
from dec.plot.surfaces import section

Section: TypeAlias = str | tuple[str, float] | None
"""An axis such as "z", an axis and a level such as ("z", 0.5), or "boundary"."""

_MOST_CELLS = 100_000


@dataclass(frozen=True)
class Plane:
    """The plane at `level` on the axis `normal`.

    Cells are cut at `height`, a hair away, so that facets in the plane belong to one side.
    """

    normal: int
    level: float
    height: float

    @classmethod
    def at(cls, normal: int, level: float, bounds: Array) -> "Plane":
        low, high = bounds[:, normal]
        hair = max(1e-8 * (high - low), 8 * np.spacing(abs(level)))
        return cls(normal, float(level), level + (hair if level + hair < high else -hair))

    @property
    def axes(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.normal]

    def cut(self, triangles: Array) -> Array:
        """The segments in which the plane meets triangles."""
        return section(triangles, self.normal, self.height)

    def __str__(self) -> str:
        return f"{'xyz'[self.normal]} = {self.level + 0:.12g}".replace("-", "−")


def plane_of(field: CellwiseField, given: Section) -> Plane:
    """The plane that a `section` argument asks for."""
    if given is None:
        return best_plane(field, field)
    match given:
        case "x" | "y" | "z":
            return best_plane(field, field, ("xyz".index(str(given)),))
        case ("x" | "y" | "z" as axis, level) if is_number(level):
            return Plane.at("xyz".index(axis), level, field.mesh.bounds)
    raise DataError(
        f'a section is an axis such as "z", a pair like ("z", 0.5), or "boundary", not {given!r}.'
    )


def best_plane(
    field: CellwiseField, partner: CellwiseField, normals: tuple[int, ...] = (2, 1, 0)
) -> Plane:
    """Of the planes through the centre of the energy field·partner, the one least crossed."""
    mesh, cells = field.mesh, np.arange(len(field.mesh.cells))
    if len(cells) > _MOST_CELLS:
        cells = np.random.default_rng(0).choice(cells, _MOST_CELLS, replace=False)
    centres = QuadraturePoints(mesh, cells, np.full((1, 4), 1 / 4))
    corners, volumes = mesh.corners(mesh.dim, cells), centres.measures
    values, others = (f.sample(centres).real.reshape(len(cells), -1) for f in (field, partner))
    energy = abs((values * others).sum(axis=1)) * volumes
    weights = energy if energy.sum() > 0 else volumes

    def across(normal: int) -> Plane:
        heights, middle = corners[:, :, normal], mesh.bounds[:, normal].mean()
        level = np.average(heights.mean(axis=1), weights=weights)
        if abs(level - middle) < 0.02 * np.sqrt(np.cov(heights[:, 0], aweights=weights, ddof=0)):
            level = middle
        if not is_cut(heights, level).any():  # the centre lies between two bodies
            level = heights[weights.argmax()].mean()
        digits = 3 - int(np.floor(np.log10(np.ptp(heights[weights.argmax()]))))
        return Plane.at(normal, round(level, digits), mesh.bounds)

    def faults(plane: Plane) -> tuple[float, float]:
        """The share of the field that crosses the plane; among equals, how little field it has."""
        cut = is_cut(corners[:, :, plane.normal], plane.height)
        squares = volumes[cut] ** (2 / 3) @ values[cut] ** 2
        if len(squares) == 1 or not squares.any():
            return 1, -squares.sum()
        return round(squares[plane.normal] / squares.sum(), 1), -squares.sum()

    return min(map(across, normals), key=faults)


def is_cut(heights: Array, level: float) -> Array:
    """Whether each row of heights has some on both sides of a level."""
    is_above = heights > level
    return np.asarray(is_above.any(axis=1) & ~is_above.all(axis=1))
