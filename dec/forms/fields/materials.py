"""Materials: positive scalar fields, or fields of symmetric positive tensors."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dec.arrays.tables import Array, mask_of
from dec.errors import DataError, counted, listing, warn
from dec.forms.fields.coefficients import (
    Coefficient,
    FieldLike,
    LocalCoefficient,
    Name,
    as_coefficient,
)
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh.mesh import Mesh


class Material(Coefficient):
    """A coefficient that is checked to be positive wherever it is sampled."""


def as_material(mesh: Mesh, given: FieldLike, size: int, name: str = "the material") -> Material:
    """A material for fields of `size` components. What a dict leaves out is 1, with a warning."""
    if isinstance(given, Material):
        return given
    field = as_coefficient(mesh, given, [(), (size, size)] if size > 1 else [()], name, rest=1)
    if isinstance(given, Mapping) and (rest := field.pieces[-1]).name is None:
        left_out = mask_of(rest.members, len(mesh.cells))
        regions = [region for region, cells in mesh.regions.items() if left_out[cells].any()]
        where = f" (in {listing(regions)})" if regions else ""
        warn(
            f"{name} is not given on {counted(len(rest.members), 'cell')}{where}, and is taken to "
            "be 1 there. Give it for every region to be sure."
        )

    def checked(piece: LocalCoefficient) -> LocalCoefficient:
        where = Name.of(name).within(piece.name)
        return replace(piece, sample=lambda at: _positive(where, piece.sample(at), at))

    return Material(mesh, field.dim, tuple(map(checked, field.pieces)))


def inverse(material: Material) -> Material:
    """The material's inverse at every point."""
    return material.map(lambda a, _: 1 / a if a.ndim == 2 else np.linalg.inv(a), linear=False)


def times(material: Array, vectors: Array) -> Array:
    """Sampled values of a material, applied to vectors (N, Q, size)."""
    if material.ndim == 2:
        return np.asarray(material[..., None] * vectors)
    return np.asarray((material @ vectors[..., None])[..., 0])


def _positive(name: Name, values: Array, samples: QuadraturePoints) -> Array:
    def refuse(wrong: Array, fault: str) -> None:
        if wrong.any():
            cell, point = np.argwhere(wrong)[0]
            raise DataError(
                f"{name} must be {fault}, but at {samples.place(cell, point)} it is "
                f"{values[cell, point].tolist()}.",
                key=name.key,
            )

    if values.ndim == 2:
        refuse(values <= 0, "positive")
        return values
    skew = abs(values - np.swapaxes(values, 2, 3)).max(axis=(2, 3))
    refuse(skew > 1e-10 * abs(values).max(axis=(2, 3)), "symmetric")
    try:
        np.linalg.cholesky(values)
    except np.linalg.LinAlgError:
        least = np.linalg.eigvalsh(values)[..., 0]
        refuse(least <= max(least.min(), 0), "positive definite")
    return values
