"""The laws of a `solver` plugin, on the systems dᵀ M d x = b of small spaces."""

import numpy as np
from hypothesis import strategies as st

from dec.arrays.tables import Array
from dec.forms.assembly.interpolation import nodal_interpolations
from dec.forms.derham import DeRham, Form
from dec.solvers import Solver, System
from dec.testing.demands import require, require_close
from dec.testing.running import Case, law
from dec.testing.strategies.calculus import forms, spaces
from dec.testing.strategies.geometry import meshes

_TOLERANCE, _MAX_STEPS = 1e-10, 1000

_SPACES = spaces(meshes(handles=(0, 1), cavities=(0, 1)), max_order=2)


class _Problem:
    """A system as the library hands it over: without the exact basis forms of a higher order."""

    def __init__(self, case: Case, unit: float = 1) -> None:
        self.space: DeRham = case.draw("V", _SPACES)
        V = self.space
        self.degree = k = case.draw("k", st.integers(0, V.dim - 1))
        self.unknowns = np.delete(np.arange(V.size(k)), V.basis(k).part("exact"))
        self.d, self.mass = V.d(k)[:, self.unknowns], unit * V.mass(k + 1)
        K = (unit * V.stiffness(k))[self.unknowns][:, self.unknowns]
        nodal = tuple(nodal_interpolations(V.mesh, k, None)) if k else ()
        self.system = System(K, V.mesh.complex.size(k), k == 0, nodal, V.dim)

    def right_side(self, u: Form) -> Array:
        """The b of which u is a solution."""
        return np.asarray(self.d.T @ (self.mass @ u.d().values))

    def error(self, x: Array, u: Form) -> float:
        """The energy norm of x - u, relative to that of u. Where that is zero, it is absolute."""
        du = u.d().values
        rest = self.d @ x - du
        return float(np.sqrt(abs(rest @ self.mass @ rest) / (du @ self.mass @ du or 1)))

    def require_solution(self, x: Array, u: Form) -> None:
        require_close("the relative error in the energy norm", self.error(x, u), 0, 1e-7, 1)


@law("solver")
def solves(solver: Solver, case: Case) -> None:
    """For a right-hand side in the range, x is a solution in the energy norm."""
    problem = _Problem(case)
    u = case.draw("u", forms(problem.space, problem.degree))
    solve = solver(problem.system, _TOLERANCE, _MAX_STEPS)
    problem.require_solution(solve(problem.right_side(u)).x, u)


@law("solver")
def solves_again(solver: Solver, case: Case) -> None:
    """One set-up serves several solves, which change neither their input nor an earlier x."""
    problem = _Problem(case)
    both = [case.draw(name, forms(problem.space, problem.degree)) for name in ("u", "v")]
    matrix, sides = problem.system.matrix.copy(), list(map(problem.right_side, both))
    solve = solver(problem.system, _TOLERANCE, _MAX_STEPS)
    found = [solve(b).x for b in sides]
    require(not (problem.system.matrix - matrix).nnz, "the matrix has been changed.")
    for u, b, x in zip(both, sides, found, strict=True):
        require(np.array_equal(b, problem.right_side(u)), "the right-hand side has been changed.")
        problem.require_solution(x, u)


@law("solver")
def units(solver: Solver, case: Case) -> None:
    """The accuracy is the same with the matrix in any unit, and with x in any unit."""
    factors = st.sampled_from((1e-12, 1e12, 1))
    problem, unit = _Problem(case, case.draw("unit_of_K", factors)), case.draw("unit_of_x", factors)
    u = unit * case.draw("u", forms(problem.space, problem.degree))
    solve = solver(problem.system, _TOLERANCE, _MAX_STEPS)
    if u.d().norm() > 1e-9 * u.norm():  # or else b is rounding noise, outside the range
        problem.require_solution(solve(problem.right_side(u)).x, u)


@law("solver")
def honest_history(solver: Solver, case: Case) -> None:
    """A solve that is cut short does not report a residual 1000 times below its true error."""
    problem, steps = _Problem(case), case.draw("max_steps", st.integers(1, 5))
    u = case.draw("u", forms(problem.space, problem.degree))
    x, history = solver(problem.system, _TOLERANCE, steps)(problem.right_side(u))
    error, claim = problem.error(x, u), min(history)
    require(
        error <= 1000 * max(claim, _TOLERANCE),
        f"the history falls to {claim:.3g}, and the relative error is {error:.3g}.",
    )
