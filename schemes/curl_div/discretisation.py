"""A curl–div problem in finite elements, and the steps that every scheme takes on it."""

from functools import cached_property
from typing import Any

from dec.arrays.tables import Array
from dec.elements.sequences import Family
from dec.errors import about, require_choice
from dec.forms.assembly.proxies import Conforming
from dec.forms.fields.materials import inverse
from dec.solvers.options import Settings
from dec.systems.projection import Projection, projection
from schemes.curl_div import loads
from schemes.curl_div.compatibility.data import compatible, warn_if_unresolved
from schemes.curl_div.equations import DiscreteEquation
from schemes.curl_div.harmonic_part import PeriodConstraints
from schemes.curl_div.problem import CurlDiv
from schemes.curl_div.solution import Solution
from schemes.potentials.potential import lift

_REMEDIES = {
    "curl": 'For a very great material, use the scheme "rapetti-dubois-bossavit".',
    "div": 'The scheme "hodge-dirac" has u as its unknown, and keeps its circulations exact.',
}


class Discretisation:
    """A problem with one half, named by `conforming`, imposed strongly on the unknown ω.

    ω is u for "curl" and material·u for "div". The other half holds weakly. A scheme lifts the
    strong half's data to some ω, gives it its periods, and corrects it. Arrays cover all the
    basis forms of `space`, the essential ones included.
    """

    def __init__(
        self,
        problem: CurlDiv,
        conforming: Conforming,
        order: int,
        family: Family,
        settings: Settings,
    ) -> None:
        require_choice("choice of conforming", conforming, ("curl", "div"))
        settings.plugin()  # a refusal comes before the work
        problem.prepare(settings)
        warn_if_unresolved(problem, order)
        strong, weak = problem.equations[:: 1 if conforming == "curl" else -1]
        self.problem, self.settings = problem, settings
        self.strong, self.weak = (
            DiscreteEquation(strong, order, family),
            DiscreteEquation(weak, order, "trimmed"),
        )
        self.space, self.degree = self.strong.space, strong.degree
        halves = sorted((self.strong, self.weak), key=lambda half: half.equation.name)
        self.data = {half.equation.name: compatible(problem, half) for half in halves}
        self.source, self.trace, _ = self.data[conforming]
        with about(next((e.period_name for e in problem.equations if e.conditions), "")):
            self.constraints = PeriodConstraints(self.strong, self.weak, self.data, problem)

    @cached_property
    def project(self) -> Projection:
        """The projection in the energy's inner product."""
        material = self.problem.material_field
        weight = material if self.space.conforming == "curl" else inverse(material)
        project = projection(self.space, self.degree, weight, self.settings)
        project.remedy = _REMEDIES[self.space.conforming]
        return project

    def gauge(self, fixed: Array) -> None:
        """Seek the correction among the potentials that vanish on some basis forms."""
        self.project = Projection(self.space, self.degree, self.project.mass, self.settings, fixed)

    @cached_property
    def load(self) -> Array:
        """The right-hand side of the weak half."""
        return loads.load(self.weak, self.data[self.weak.equation.name], self.strong)

    def lifting(self) -> Array:
        """An ω that has the interpolated source and trace, by back-substitution along trees."""
        return lift(self.space.pair, self.degree, self.source, self.trace)

    def with_periods(self, ω: Array) -> Array:
        """ω plus the closed form that meets the conditions on holes, once it is corrected."""
        return self.constraints.fix(ω, self.project, self.load)

    def galerkin_correction(self, ω: Array) -> Array:
        """ω plus the exact form that makes it meet the weak half."""
        return self.project(ω, self.load)

    def solution(self, ω: Array, source: Array | None = None, **details: Any) -> Solution:
        """The solution with its report. `source` is what dω should be, if not the interpolant."""
        V, project = self.space.unconstrained, self.project
        d, source = V.narrow_d(self.degree), self.source if source is None else source
        missed = abs(d @ ω - source).max() / ((abs(d) @ abs(ω)).max() or 1)
        residuals = {V.conforming: float(missed), self.weak.equation.name: project.residual}
        periods = self.constraints.measure(ω, project)
        solver = {
            "name": project.solver,
            "unknowns": len(project.unknowns),
            "tolerance": project.tolerance,
        }
        details = {
            "residuals": residuals,
            "defects": {name: part.defect for name, part in self.data.items()},
            **periods,
            "solver": solver | {"steps": project.steps + details.pop("steps", 0)},
            **details,
        }
        energy = ω @ (project.mass @ ω) / 2
        return Solution(self.problem, V.form(self.degree, ω), energy, details)
