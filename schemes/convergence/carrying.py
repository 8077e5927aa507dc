"""The same curl–div problem on another mesh."""

from collections.abc import Mapping
from typing import Any

from dec import Chain, DataError, Form, Mesh
from dec.forms.fields import FieldLike
from dec.forms.subdivided import Subdivision
from schemes.equations import Equation
from schemes.problem import CurlDiv

_FIELDS = ("curl", "div", "material", "normal", "tangential", "exact")


def refined(problem: CurlDiv) -> CurlDiv:
    """The problem with every edge halved. Its cycles stay where they are."""
    finer = Subdivision(problem.mesh, 1)
    fields = {name: _prolonged(getattr(problem, name), finer) for name in _FIELDS}
    periods = {}
    for equation in (equation for equation in problem.equations if equation.conditions):
        chains, values = _chains(problem, equation), [c.value for c in equation.conditions]
        cycles = [finer.carried(chain) for chain in chains]
        # The chain of a polyline only stands in for it, and the finer mesh has a nearer one.
        periods[equation.period_name] = [
            (cycle if isinstance(c.given, Chain | str | None) else c.given, value)
            for c, cycle, value in zip(equation.conditions, cycles, values, strict=True)
        ]
    return CurlDiv(finer.mesh, **fields, **periods, max_defect=problem.max_defect)


def moved(problem: CurlDiv, mesh: Mesh) -> CurlDiv:
    """The problem on any mesh that has its regions and patches."""
    if mesh is problem.mesh:
        return problem
    periods = {}
    for equation in (equation for equation in problem.equations if equation.conditions):
        if any(isinstance(c.given, Chain | None) for c in equation.conditions):
            raise DataError(
                f"{equation.period_name} given as plain values or on Chains belong to one mesh, "
                "unlike those on polylines or patches."
            )
        periods[equation.period_name] = [(c.given, c.value) for c in equation.conditions]
    fields = {name: getattr(problem, name) for name in _FIELDS}
    return CurlDiv(mesh, **fields, **periods, max_defect=problem.max_defect)


def _chains(problem: CurlDiv, equation: Equation) -> list[Chain]:
    """The cycle of each condition. Plain values take the basis, which no other mesh shares."""
    given = [c.cycle for c in equation.conditions if c.cycle is not None]
    return given or problem.cycles.cycles(equation)


def _prolonged(field: FieldLike, finer: Subdivision) -> Any:
    if isinstance(field, Mapping):
        return {name: _prolonged(part, finer) for name, part in field.items()}
    if isinstance(field, list | tuple):
        return [_prolonged(part, finer) for part in field]
    if isinstance(field, Chain):  # the section of a current
        return finer.carried(field)
    if isinstance(field, Form) and field.mesh.complex is finer.coarse.complex:
        return field.into(field.space.like(finer.mesh))
    return field
