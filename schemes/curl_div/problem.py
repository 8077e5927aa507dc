"""The curl–div problem."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np

from dec import Chain, DataError, Mesh, plugins
from dec.arrays.tables import Array, is_number
from dec.arrays.values import Value
from dec.errors import about, counted
from dec.forms.assembly.proxies import as_vector
from dec.forms.fields.coefficients import (
    Coefficient,
    FieldLike,
    Name,
    as_boundary_coefficient,
    as_coefficient,
)
from dec.forms.fields.materials import Material
from dec.forms.fields.subdivided import Subdivision
from dec.mesh.mesh import Facets
from dec.solvers.options import Settings
from schemes.curl_div.currents import Currents
from schemes.curl_div.dual_bases import Cycles
from schemes.curl_div.equations import Equation
from schemes.curl_div.manufactured import derived
from schemes.curl_div.named_holes import Hole, imposed, listed, names_a_hole, warn_of_plain_values
from schemes.potentials.conditions import Periods, cycles_of
from schemes.problems.domain import material_on, require_domain
from schemes.problems.transfer import prolonged

_FIELDS = ("curl", "div", "material", "normal", "tangential")
_FIXED = ("mesh", *_FIELDS, "circulations", "fluxes")


@plugins.register("problem", "curl-div")
class CurlDiv(Value):
    """Find u with curl u = `curl` and div(material u) = `div`, in 2D, in 3D or on a surface.

    On one part of the boundary (material u)·n = `normal`, and on the rest u × n = `tangential` × n.
    `normal` is a scalar field, or a vector field whose normal part is meant. Either may be a dict
    by patch. Boundary that neither covers has `normal = 0`.

    In a dict of `curl` by region, `{"current": total}` stands for `schemes.current` in that region.
    Further keys are its other arguments. The current is found by the first solve, with its solver.

    Holes leave some freedom, which `circulations` of u and `fluxes` of material·u fix. Each is a
    dict by patch, or a list of (cycle, value) pairs. In 3D, the wall of a ring or a bore names that
    hole: its circulation is the current in it, signed as a coil's is. Plain values follow the basis
    that the report describes, which may change with the mesh. With neither, the solution is the one
    of least energy.

    Data that is nearly compatible is projected. `max_defect` replaces the built-in limits on the
    share of it that may be projected away. `exact` is u where that is known, for measuring errors.

    A scheme reads the problem from `mesh`, `material`, `periods`, and the pair `equations`, for the
    curl and the divergence. Each of those has a `source`, and a `trace` on its `facets`.
    """

    kind: ClassVar[str] = "curl-div"
    default_scheme: ClassVar[str] = "alonso-valli"

    def __init__(
        self,
        mesh: Mesh,
        curl: FieldLike = 0,
        div: FieldLike = 0,
        material: FieldLike = 1,
        normal: FieldLike = None,
        tangential: FieldLike = None,
        circulations: Periods = None,
        fluxes: Periods = None,
        *,
        max_defect: float | None = None,
        exact: FieldLike = None,
    ) -> None:
        require_domain(mesh, "CurlDiv")
        if max_defect is not None and not (is_number(max_defect) and 0 <= max_defect < 1):
            fault = f"max_defect must be a share below 1, such as 0.1, not {max_defect!r}."
            raise DataError(fault, key=["max_defect"])
        self.mesh, self.max_defect, self.exact = mesh, max_defect, exact
        self.curl, self.div, self.material = map(_own, (curl, div, material))
        self.normal, self.tangential = _own(normal), _own(tangential)
        self.circulations, self.fluxes = listed(circulations), listed(fluxes)
        self._currents = Currents(mesh, self.curl)

        # Whatever can be checked with no solve is checked now.
        if exact is not None:
            as_coefficient(mesh, exact, [mesh.points.shape[1:]], Name.of("exact", "exact"))
        _, div_half = self._halves
        self.material_field  # noqa: B018
        if not names_a_hole(self.circulations, self.fluxes, div_half):
            self.equations  # noqa: B018

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _FIXED and name in vars(self):
            raise DataError(
                f"a problem does not change once it is stated. For another {name}, use "
                f"problem.replace({name}=…)."
            )
        super().__setattr__(name, value)

    def replace(self, **changes: Any) -> Self:
        """The problem with some of its arguments changed."""
        arguments = {name: getattr(self, name) for name in (*_FIXED, "max_defect", "exact")}
        return type(self)(**arguments | changes)

    @classmethod
    def from_table(cls, **table: Any) -> Self:
        """The problem in a file. One with the `exact` field and no data gets the data for that."""
        part = table.get("tangential")
        names = part if isinstance(part, list) else [part]
        is_part = part is None or part is True or all(n in table["mesh"].patches for n in names)
        if "exact" in table and is_part and {*table} <= {"mesh", "exact", "material", "tangential"}:
            with about("exact"):
                table = derived(field=table.pop("exact"), **table)
        return cls(**table)

    @cached_property
    def material_field(self) -> Material:
        """The material as a coefficient."""
        return material_on(self.mesh, self.material)

    @cached_property
    def _halves(self) -> tuple[Equation, Equation]:
        """The equations without their conditions on holes."""
        along, across = _boundary_fields(self.mesh, self.tangential, self.normal)
        div = as_coefficient(self.mesh, self.div, [()], Name.of("div", "div"))
        return Equation("curl", self._currents.checked(), along), Equation(
            "div", lambda: div, across
        )

    @cached_property
    def _posed(self) -> tuple[Cycles, dict[str, Hole]]:
        return imposed(Cycles(*self._halves), self.circulations, self.fluxes)

    @property
    def cycles(self) -> Cycles:
        """The bases that plain values and reports follow."""
        return self._posed[0]

    @property
    def holes(self) -> dict[str, Hole]:
        """The loop and the section of each hole that a condition names."""
        return self._posed[1]

    @property
    def equations(self) -> tuple[Equation, Equation]:
        """The equation of the curl, and that of the divergence."""
        return self.cycles.curl, self.cycles.div

    def prepare(self, settings: Settings) -> None:
        """Find the currents of the coils, with the solver of the settings."""
        self._currents.find(settings.solver)

    def on(self, mesh: Mesh) -> Self:
        """The problem on a refinement of its mesh, or on any mesh with its regions and patches."""
        if mesh is self.mesh:
            return self
        finer = None if mesh.ancestry(self.mesh) is None else Subdivision(self.mesh, mesh)
        changes = {name: getattr(self, name) for name in (*_FIELDS, "exact")}
        for half in self.equations:
            # Plain values take the basis of this mesh. Names and polylines are found anew.
            cycles = cycles_of(half.conditions, partial(self.cycles.cycles, half))
            pairs = [
                (cycle if isinstance(c.given, Chain | None) else c.given, c.value)
                for c, cycle in zip(half.conditions, cycles, strict=True)
            ]
            if not finer and any(isinstance(cycle, Chain) for cycle, _ in pairs):
                raise DataError(
                    f"{half.period_name} given as plain values or on Chains belong to one mesh, "
                    "unlike those on polylines or patches."
                )
            changes[half.period_name] = pairs
        return self.replace(mesh=mesh, **(prolonged(changes, finer) if finer else changes))

    def periods(self, equation: Equation) -> list[tuple[Chain | Array, float]]:
        """The circulations or the fluxes given for one of the `equations`, as (cycle, value) pairs.

        A cycle is a chain or the points of a polyline, as `Form.integrate` takes them.
        """
        given = equation.conditions
        cycles = cycles_of(given, lambda: self.cycles.cycles(equation))
        warn_of_plain_values(self.cycles, equation)
        return [
            (c.given if isinstance(c.given, np.ndarray) else cycle, c.value)
            for cycle, c in zip(cycles, given, strict=True)
        ]

    def __repr__(self) -> str:
        return f"CurlDiv({self.mesh})"


def manufactured(mesh: Mesh, field: Any, material: Any = 1, tangential: Facets = None) -> CurlDiv:
    """The problem whose solution is `field`: formulas, SymPy expressions or a symbolic 1-form.

    u × n is given on the `tangential` part of the boundary (True, or patch names), and
    (material u)·n on the rest. The holes get the circulations of u. The material is a scalar or a
    tensor, written like the field. Neither may jump inside the mesh, or across a periodic seam.
    """
    return CurlDiv(**derived(mesh, field, material, tangential))


def _own(given: Any) -> Any:
    """A copy of the dicts, lists and arrays in an argument, which their owner may change."""
    if isinstance(given, Mapping):
        return {key: _own(part) for key, part in given.items()}
    if isinstance(given, list):
        return [*map(_own, given)]
    return given.copy() if isinstance(given, np.ndarray) else given


def _boundary_fields(
    mesh: Mesh, tangential: FieldLike, normal: FieldLike
) -> tuple[Coefficient, Coefficient]:
    """Vector fields on two parts of the boundary that together make up all of it."""
    vector = mesh.points.shape[1:]
    for value in tangential.values() if isinstance(tangential, Mapping) else [tangential]:
        if is_number(value) and value:
            raise DataError(
                f"tangential must be 0 or a vector of {vector[0]} components, not {value}. For a "
                "voltage, give 0 on both electrodes, and the voltage in circulations.",
                key=["tangential"],
            )
    along = as_boundary_coefficient(
        mesh,
        {} if tangential is None else tangential,
        [vector],
        Name.of("tangential", "tangential"),
    )
    across = as_boundary_coefficient(
        mesh, {} if normal is None else normal, [(), vector], Name.of("normal", "normal")
    )
    if (both := np.intersect1d(along.members, across.members)).size:
        raise DataError(
            f"normal and tangential are both given on {counted(len(both), 'facet')}, the first at "
            f"{mesh.place(mesh.dim - 1, both[0])}. Give each as a dict "
            "by patch, on patches that do not overlap.",
            key=["normal"],
        )
    rest = np.setdiff1d(mesh.boundary_facets, np.concatenate([along.members, across.members]))
    if len(rest):
        zero = replace(as_boundary_coefficient(mesh, 0, [vector], "normal").pieces[0], members=rest)
        across = replace(across, pieces=(*across.pieces, zero))
    return along, across.map(as_vector)
