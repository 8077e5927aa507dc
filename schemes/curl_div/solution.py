"""The solution of a curl–div problem."""

import copy
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from dataclasses import field as default
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

import dec
from dec import DataError, Form
from dec.arrays.tables import Array
from dec.arrays.values import Value
from dec.errors import warn
from dec.forms.fields.cellwise import CellwiseField, Derived
from dec.forms.fields.coefficients import Coefficient, FieldLike, as_coefficient
from dec.forms.fields.materials import Material, inverse, times
from dec.forms.fields.norms import distance
from dec.forms.fields.samples import QuadraturePoints
from dec.forms.fields.snapshots import snapshot
from dec.io.files import PathLike
from dec.solvers.options import AIM
from schemes.curl_div.measures import noise, of_derivatives
from schemes.curl_div.problem import CurlDiv
from schemes.problems.domain import material_on
from schemes.problems.protocol import Measured
from topology import homology

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Value):
    """What a scheme found.

    `form` is the unknown: u where its space is curl-conforming, and material·u where it is
    div-conforming. `energy` is ½ ∫ material u·u. The scheme's `details` go into the report. A
    scheme that solves for the `potential` hands it over as `known_potential`.
    """

    problem: CurlDiv
    form: Form
    energy: float
    details: Mapping[str, Any] = default(default_factory=dict)
    known_potential: Form | None = None
    _material: FieldLike = default(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self._material is None:
            material = snapshot(self.problem.mesh, self.problem.material, "the material")
            object.__setattr__(self, "_material", material)

    @cached_property
    def material_field(self) -> Material:
        """The material as it was in the solve."""
        if self._material is self.problem.material:
            return self.problem.material_field
        with warnings.catch_warnings(action="ignore"):  # the problem has given them
            return material_on(self.problem.mesh, self._material)

    @property
    def conforming(self) -> str:
        """The word "curl" if `form` is u, and "div" if it is material·u."""
        if self.form.mesh.dim == 2:
            return self.form.space.conforming
        return "curl" if self.form.degree == 1 else "div"

    @cached_property
    def u(self) -> CellwiseField:
        """u on the cells. It serves wherever a field does."""
        material = self.material_field
        return self.form if self.conforming == "curl" else _product(inverse(material), self.form)

    @cached_property
    def _flux_density(self) -> CellwiseField:
        return self.form if self.conforming == "div" else _product(self.material_field, self.form)

    def field(self, points: ArrayLike) -> Array:
        """u at points (N, dim)."""
        return self.u.sample(QuadraturePoints.at(self.problem.mesh, points))[:, 0]

    def flux_density(self, points: ArrayLike) -> Array:
        """material·u at points (N, dim)."""
        return self._flux_density.sample(QuadraturePoints.at(self.problem.mesh, points))[:, 0]

    def error(self, field: FieldLike) -> float:
        """The L2 norm of u - field."""
        mesh = self.problem.mesh
        return distance(self.u, as_coefficient(mesh, field, [mesh.points.shape[1:]], "the field"))

    @property
    def potential(self) -> Form:
        """A vector potential A with curl A = material·u; in 2D, a stream function.

        A field with a divergence, or with a net flux through a closed surface, has none. There is
        then a warning, and material·u = curl A + `remainder`. The solution must be div-conforming.
        """
        missed, size = abs(self.remainder.values).max(), abs(self.form.values).max()
        if missed > 1e-9 * size:
            warn(
                "material·u has a divergence or a net flux through a closed surface, so it is no "
                "curl. It is solution.potential.d() + solution.remainder, and the fluxes of the "
                f"remainder reach {missed:.3g}, beside {size:.3g} for the field."
            )
        return self._potential

    @cached_property
    def remainder(self) -> Form:
        """material·u - curl `potential`. It is zero, to rounding, if material·u is a curl.

        Otherwise it has the field's divergence and its net fluxes through closed surfaces. It
        carries them along strings of cells, so it is no smooth field, and neither is curl A.
        """
        dA = self._potential.d()
        return dA.space.form(dA.degree, self.form.coefficients - dA.values)

    @cached_property
    def _potential(self) -> Form:
        if self.conforming != "div":
            raise DataError(
                "this solution is curl-conforming, so its material·u jumps across facets and has "
                'no vector potential. Solve with scheme="rapetti-dubois-bossavit".'
            )
        if self.known_potential is not None:
            return self.known_potential
        V, k = self.form.space.unconstrained, self.form.degree - 1
        return V.form(k, V.reduction.primitive(k, self.form.coefficients))

    @property
    def circulations(self) -> Array:
        """The integrals of u along the cycles that the report describes."""
        return np.array([entry["value"] for entry in self.details.get("circulations", ())])

    @property
    def fluxes(self) -> Array:
        """The integrals of material·u through the cycles that the report describes."""
        return np.array([entry["value"] for entry in self.details.get("fluxes", ())])

    @property
    def holes(self) -> dict[str, dict[str, float]]:
        """The "circulation" round each hole that a condition names, and the "flux" through it."""
        return {name: dict(hole) for name, hole in self.details.get("holes", {}).items()}

    @property
    def report(self) -> dict[str, Any]:
        """The figures of the solution, as data that JSON can hold."""
        mesh, details = self.problem.mesh, copy.deepcopy(dict(self.details))
        for half in (half for half in self.problem.equations if details.get(half.period_name)):
            cycles = self.problem.cycles.described(half)
            for entry, cycle in zip(details[half.period_name], cycles, strict=False):
                entry.setdefault("cycle", cycle)
        return {
            "version": REPORT_VERSION,
            "dimension": mesh.dim,
            "cells": len(mesh.cells),
            "betti": list(homology(mesh).betti),
            "order": self.form.space.order,
            "conforming": self.conforming,
            "unknowns": self.unknowns,
            "energy": float(self.energy),
            **details,
        }

    @property
    def unknowns(self) -> int:
        """The number of degrees of freedom."""
        return len(self.form.values)

    @property
    def method(self) -> dict[str, Any]:
        """The scheme, the order, the family, and what the unknown conforms to."""
        V = self.form.space
        elements = {"order": V.order, "family": list(V.family), "conforming": self.conforming}
        return {"scheme": self.details.get("scheme"), **elements}

    def errors(self) -> dict[str, Measured]:
        """The errors of u, of its derivative, and of two stand-ins for its codifferential."""
        ω, exact, tolerance = self.form, self.problem.exact, self._tolerance
        ω.space.setups.clear()  # makes room
        of_u = Measured(np.nan if exact is None else self.error(exact), noise(self.u, tolerance, 0))
        strong, weak = self.problem.equations[:: 1 if self.conforming == "curl" else -1]
        η = self._flux_density if self.conforming == "curl" else self.u
        return {"u": of_u, **of_derivatives(ω, η, strong, weak, tolerance)}

    def distance(self, finer: Self) -> Measured:
        """The L2 distance of u from the solution on a refinement of its mesh."""
        difference = replace(finer, form=self.form.into(finer.form.space) - finer.form)
        return Measured(difference.error(0), noise(finer.u, finer._tolerance, 0))

    @property
    def _tolerance(self) -> float:
        return float(self.details.get("solver", {}).get("tolerance", AIM))

    def write(self, path: PathLike, on_cells: Mapping[str, ArrayLike] | None = None) -> None:
        """Write the mesh with the cell fields "u" and "flux_density", and d of the unknown.

        `on_cells` names more arrays, each with a row for every cell of the problem's mesh.
        """
        mesh, cells = self.problem.mesh, len(self.problem.mesh.cells)
        fields = {"u": self.u, "flux_density": self._flux_density, self.conforming: self.form.d()}
        for name, values in (on_cells or {}).items():
            if np.shape(values)[:1] != (cells,):
                raise DataError(f"{name!r} needs a row for each of the {cells} cells.")
        dec.write(path, mesh, {**fields, **(on_cells or {})})

    def figure(self, title: str = "") -> "Figure":
        """A picture of the regions and of material·u, in 3D on a section through the field."""
        from dec.plot.figures import field_figure

        return field_figure(self._flux_density, self.u, title, "flux density, |material · u|")

    def __repr__(self) -> str:
        return f"Solution({self.conforming}-conforming, energy={self.energy:.6g})"


def _product(material: Coefficient, form: Form) -> CellwiseField:
    """A material times a form's vector field."""
    is_constant = all(piece.degree == 0 for piece in material.pieces)
    return Derived(
        form.mesh, form, lambda at: material.on_cells(at, times, form.sample(at)), is_constant
    )
