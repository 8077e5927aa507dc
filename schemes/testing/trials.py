"""Drawn curl–div problems, with data that every space of their order holds exactly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from dec import Chain, Mesh
from dec.arrays.tables import Array
from dec.testing import Case, materials, meshes
from dec.testing.demands import require
from dec.testing.printing import Call
from dec.testing.shapes import graded, moved
from dec.testing.strategies.algebra import whole_numbers
from dec.testing.strategies.calculus import affine_formula
from schemes.curl_div.problem import CurlDiv
from schemes.curl_div.solution import Solution
from schemes.problems.solving import Scheme
from schemes.testing.measuring import degree, integrals
from topology.groups.homology import Homology
from topology.spaces import homology

ORDERS, WALLS = st.integers(1, 2), st.sampled_from(("normal", "tangential", "mixed"))

PERIODS = {"curl": "circulations", "div": "fluxes"}
TRACES = {"curl": "tangential", "div": "normal"}


@dataclass(frozen=True)
class Affine:
    """The vector field a + Bx, from the matrix [a B]."""

    terms: Array

    def __call__(self, points: Array) -> Array:
        return np.asarray(self.terms[:, 0] + points @ self.terms[:, 1:].T)

    def formulas(self) -> list[str]:
        return [affine_formula(row) for row in self.terms.tolist()]

    def derivative(self, half: str) -> Any:
        """The curl or the divergence."""
        B = self.terms[:, 1:]
        if half == "div":
            return B.trace().item()
        spin = (B - B.T).tolist()
        return spin[1][0] if len(B) == 2 else [spin[2][1], spin[0][2], spin[1][0]]

    def carried(self, factor: Array, motion: Array) -> "Affine":
        """The field that is factor @ self(x) at the point motion @ x."""
        a, B = np.hsplit(factor @ self.terms, [1])
        return Affine(np.hstack([a, B @ np.linalg.inv(motion)]))


@dataclass(frozen=True)
class Trial:
    """A problem in which each half has the source, the trace and the periods of its own field.

    The two fields are unrelated, so the solution is no polynomial. Yet each half can be checked
    without it. The mesh has the patches "tangential" and "normal" where it has such walls.
    """

    mesh: Mesh
    order: int
    material: Any
    fields: dict[str, Affine]
    conditions: str | None
    """The half whose periods are given."""

    def walls(self, half: str) -> Array:
        return self.mesh.facets([name for name in self.mesh.patches if name == TRACES[half]])

    def homology(self, half: str) -> Homology:
        return homology(self.mesh, self.walls(half))

    def tensors(self) -> Array:
        """The material in each cell."""
        mesh, unit = self.mesh, np.eye(self.mesh.dim)
        if not isinstance(self.material, dict):
            return np.tile(np.dot(self.material, unit), (len(mesh.cells), 1, 1))
        each = np.array([np.dot(self.material[name], unit) for name in mesh.regions])
        return np.asarray(each[mesh.regions.labels()])

    def arguments(self) -> dict[str, Any]:
        arguments = {"material": self.material}
        for half, field in self.fields.items():
            arguments[half], name = field.derivative(half), TRACES[half]
            if name in self.mesh.patches:
                is_mixed = len(self.mesh.patches) > 1
                arguments[name] = {name: field.formulas()} if is_mixed else field.formulas()
            if half == self.conditions:
                values = integrals(self.mesh, half, field)
                if cycles := _others(self.homology(half).cycles(degree(self.mesh, half))):
                    arguments[PERIODS[half]] = [(c, float(c.values @ values)) for c in cycles]
        return arguments

    def solve(self, scheme: Scheme, case: Case, name: str = "problem") -> Solution:
        """The scheme's solution. The counterexample has the problem under the given name."""
        return solved(scheme, case, name, self.mesh, self.order, self.arguments())

    def carried(self, motion: Array, unit_of_u: float = 1, unit_of_material: float = 1) -> "Trial":
        """The same problem on the mesh that a similarity makes, and in other units."""
        turn = motion / np.linalg.norm(motion[0])

        def turned(A: Any) -> Any:
            return (unit_of_material * (turn @ A @ turn.T if np.ndim(A) else np.array(A))).tolist()

        A, factors = self.material, {"curl": unit_of_u, "div": unit_of_u * unit_of_material}
        return replace(
            self,
            mesh=moved(self.mesh, lambda points: points @ motion.T),
            material={name: turned(A[name]) for name in A} if isinstance(A, dict) else turned(A),
            fields={h: f.carried(factors[h] * turn, motion) for h, f in self.fields.items()},
        )


def _others(basis: list[Chain]) -> list[Chain]:
    """Other cycles that span the same classes, for a user's are seldom those of the basis."""
    if not basis:
        return basis
    detour = Chain.on(basis[0].complex, basis[0].degree + 1, [0], 1).boundary()
    return [detour - cycle + 2 * sum(basis[:i], 0 * cycle) for i, cycle in enumerate(basis)]


def solved(
    scheme: Scheme, case: Case, name: str, mesh: Mesh, order: int, arguments: dict[str, Any]
) -> Solution:
    case.show(name, Call("schemes.CurlDiv", (mesh,), arguments))
    problem = CurlDiv(mesh, **arguments)
    solution: Solution = scheme(problem, order)
    require(isinstance(solution, Solution), f"it gave a {type(solution).__name__}, no Solution.")
    require(solution.form.mesh.complex.matches(mesh.complex), "its form is on another mesh.")
    return replace(solution, problem=problem)


@st.composite
def _walled(draw: st.DrawFn, handles: Sequence[int], has_regions: bool) -> Mesh:
    """Mixed walls are tangential on two facets that lie apart, or on one where there are none."""
    mesh, walls = draw(meshes(handles=handles, cavities=(0, 1))), draw(WALLS)
    mesh = graded(mesh) if draw(st.booleans()) else mesh
    facets, cells = mesh.boundary_facets, np.arange(len(mesh.cells))
    corners = mesh.complex.simplices(mesh.dim - 1)[facets]
    apart = facets[~np.isin(corners, corners[0]).any(axis=1)]
    along = {"normal": facets[:0], "tangential": facets, "mixed": np.append(apart[-1:], facets[0])}
    patches = {"tangential": along[walls], "normal": np.setdiff1d(facets, along[walls])}
    regions = {}
    if has_regions and len(cells) > 1 and draw(st.booleans()):
        regions = {"even": cells[::2], "odd": cells[1::2]}
    return mesh.with_groups(regions, {name: part for name, part in patches.items() if len(part)})


@st.composite
def _terms(draw: st.DrawFn, n: int, order: int, half: str | None) -> list[list[int]]:
    """The matrix [a B] of a field in the space of one half or, for None, in both."""
    terms = draw(whole_numbers(12, 3)).reshape(3, 4)[:n, : n + 1]
    if order == 1:
        B = terms[:, 1:]
        terms[:, 1:] = {"curl": B - B.T, "div": B[0, 0] * np.eye(n), None: 0}[half]
    return list(terms.tolist())


def draw_trial(
    case: Case,
    conditions: Sequence[str | None] = (None, "curl", "div"),
    handles: Sequence[int] = (0, 1, 2),
    is_solved: bool = False,
) -> Trial:
    """A trial. If it `is_solved`, the fields are u and material·u for an affine solution u."""
    order = case.draw("order", ORDERS)
    mesh = case.draw("mesh", _walled(handles, not is_solved))
    constants, n = materials(mesh.dim, ("scalar", "tensor")), mesh.dim
    by_region = st.fixed_dictionaries(dict.fromkeys(mesh.regions, constants))
    material: Any = case.draw("material", by_region if mesh.regions else constants)
    if is_solved:
        u = np.array(case.draw("u", _terms(n, order, None)))
        terms = {"curl": u, "div": np.dot(material, u)}
    else:
        terms = {h: np.array(case.draw(f"{h}_field", _terms(n, order, h))) for h in PERIODS}
    assume(all(matrix.any() for matrix in terms.values()))  # any linear scheme passes on zeros
    fields = {half: Affine(matrix) for half, matrix in terms.items()}
    return Trial(mesh, order, material, fields, case.draw("periods", st.sampled_from(conditions)))
