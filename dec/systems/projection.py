"""The correction of a form by an exact one: the second half of "lift, then project"."""

from functools import cached_property
from typing import cast

import numpy as np

from dec.algebra import CochainComplex
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, adjoint, ratio
from dec.errors import SolverError, counted, warn
from dec.forms.fields.coefficients import FieldLike, signature
from dec.forms.space import Space
from dec.forms.weighted import WeightedComplex
from dec.parallel.matrices import Matrix, share_of
from dec.solvers import Solve, System
from dec.solvers.choice import direct_solver
from dec.solvers.complex_values import ComplexSolve
from dec.solvers.options import ACCEPTED, AIM, Settings
from dec.systems import auxiliary_spaces

_ROUNDS, _ROUNDING, _NOTICEABLE = 6, 1e-15, 1e-5


class Projection:
    """Finds ω + dx with (ω + dx, dv) = load(v) for all (k-1)-forms v, in the product `mass`.

    Arrays cover all basis forms of a space, and x and v vanish on the essential ones. With no
    load, this removes the exact part of ω. The set-up is done once; `steps` counts the solver's
    steps in all solves, and `residual` is the last one.

    A `gauge` lists further (k-1)-forms on which x vanishes, such as the edges of a tree. It must
    leave the same dx within reach.
    """

    def __init__(
        self,
        space: CochainComplex,
        k: int,
        mass: Matrix,
        settings: Settings,
        gauge: Array | None = None,
    ) -> None:
        self.space, self.k, self.mass, self.settings = space, k, mass, settings
        self.pair: Pair = auxiliary_spaces.pair_of(space)
        self.unknowns = auxiliary_spaces.unknowns(space, k - 1)
        if gauge is not None:
            self.unknowns = self.unknowns[~np.isin(self.unknowns, gauge)]
        self._d = 1.0 * self.pair.whole.narrow_d(k - 1)[:, self.unknowns]
        self._adjoint = adjoint(self._d)
        self._is_top = (
            isinstance(space, Space)
            and k == space.dim
            and space.phase is None
            and not callable(space.stars[k])
        )
        settings.plugin()  # a refusal comes before the work
        self.remedy = "Bring them closer: a ratio of 10⁶ already gives the limit to six digits."
        self.tolerance, self.steps, self.residual = settings.tolerance or AIM, 0, 0.0

    @cached_property
    def prepared(self) -> Solve:
        """The set-up for K = dᵀ M d on the `unknowns`."""
        if isinstance(space := self.space, Space) and self._is_top:
            sweeps = auxiliary_spaces.by_back_substitution(space, self.mass)
            return ComplexSolve(System(self._d), lambda _: sweeps)
        K = self._adjoint.tocsr() @ share_of(self.mass) @ self._d
        system = auxiliary_spaces.system(space, self.k - 1, K, self.unknowns)
        return ComplexSolve(system, self.settings.prepare)

    @property
    def solver(self) -> str:
        """The method that has run, or the plugin's name if none has."""
        solve = vars(self).get("prepared")
        if solve and self._is_top:
            return "sweeps"
        return str(getattr(solve, "method", self.settings.solver))

    @property
    def _aim(self) -> float:
        return float(getattr(self.prepared, "tolerance", self.settings.tolerance or AIM))

    def __call__(self, ω: Array, load: Array | None = None, floor: float = 0.0) -> Array:
        """The corrected values. The tolerance is relative to their norm, or to `floor`."""
        return self.solve(ω, load, floor)[0]

    def solve(self, ω: Array, load: Array | None = None, floor: float = 0.0) -> tuple[Array, Array]:
        """ω + dx, and x."""
        x = np.zeros(self.pair.whole.size(self.k - 1))
        given = 0.0 if load is None else load[self.unknowns]
        direct = direct_solver()
        # A lift along a tree is rough, and has far more energy than the answer. So the solve is
        # repeated until the residual, formed anew, is small beside the corrected form itself.
        history, self.residual, start = list[float](), np.inf, self.steps
        imbalance = np.inf
        for rounds_left in reversed(range(_ROUNDS)):
            Mω = self.mass @ ω
            if not (b := given - self._adjoint @ Mω).any():
                self.residual = 0.0
                return ω, x
            aim, size = self._aim, float(np.sqrt(abs(np.vdot(ω, Mω))))
            accepted = aim if self.settings.tolerance else max(aim, ACCEPTED)
            floor = max(floor, _ROUNDING * size)  # or an exact ω would shrink without end
            change, residuals = self.prepared(b, max(size, floor))
            history, self.steps = history + residuals, self.steps + len(residuals) - 1
            has_stalled = not rounds_left or residuals[0] > self.residual / 2
            self.residual = residuals[0]
            if self.residual <= (accepted if has_stalled else aim):
                self.tolerance = max(self.tolerance, self.residual, aim)
                before, imbalance = imbalance, self._imbalance(b, ω, Mω, given)
                if imbalance <= self.noticeable or size < floor:
                    return ω, x
                if not rounds_left or imbalance > before / 2:
                    warn(
                        "the solve has converged in the energy norm, yet its equations are missed "
                        f"by a relative {10.0 ** np.rint(np.log10(imbalance)):.0e}, and the field "
                        "may be far off where it has little energy. The materials differ too "
                        f"much. {self.remedy}"
                    )
                    return ω, x
                change, residuals = self.prepared(b, 0.0)
                self.steps += len(residuals) - 1
            elif len(residuals) > self.settings.max_steps and not min(residuals) <= aim:
                remedy = f"Raise max_steps, or try the solver {direct!r}"
                raise self._failure(min(residuals), self.steps - start, history, remedy)
            x = x.astype(np.result_type(x, change), copy=False)
            x[self.unknowns] += change
            ω = ω + self._d @ change
        remedy = (
            "Rounding holds it there, and a greater tolerance would only hide the error. Bring the "
            "materials closer"
        )
        if (self.mass.diagonal().real < 0).any():
            remedy = (
                f"The metric has negative weights. Use the Galerkin one or the solver {direct!r}"
            )
        elif self.residual < 1e-12:
            remedy = "Rounding holds it there. Ask for a tolerance of 1e-12 or more"
        raise self._failure(self.residual, self.steps - start, history, remedy)

    @property
    def noticeable(self) -> float:
        """The relative miss of an equation that the tolerance does not explain."""
        return max(_NOTICEABLE, 30 * self.tolerance)

    @cached_property
    def _diagonal(self) -> Array:
        """Roughly that of K."""
        return np.asarray(abs(self._d).T @ abs(self.mass.diagonal()))

    def _imbalance(self, b: Array, ω: Array, Mω: Array, load: Array | float) -> float:
        """A residual beside the form and beside its dual, with no regard to the material.

        The energy norm hardly sees the flux where the weight is great, or the form where it is
        small.
        """
        beside_dual = ratio(abs(b).sum(), abs(Mω).sum() + np.sum(np.abs(load)))
        return float(max(beside_dual, ratio(ratio(abs(b), self._diagonal).sum(), abs(ω).sum())))

    def _failure(
        self, residual: float, steps: int, history: list[float], remedy: str
    ) -> SolverError:
        return SolverError(
            f"the solver {self.solver!r} did not converge: after {counted(steps, 'step')} the "
            f"relative residual is {residual:.1e}, and the tolerance is "
            f"{self._aim:.1e}. {remedy}, or look for very thin cells "
            "(`dec info` gives their quality).",
            history,
        )


def projection(
    V: Space | WeightedComplex, k: int, weight: FieldLike, settings: Settings
) -> Projection:
    """The projection of a space's k-forms.

    The space keeps the last one with a weight and the last one without, so a sweep over materials
    or tolerances takes no more memory than one solve.
    """
    key, purpose = (
        ("projection", k, weight is None),
        (signature(weight), settings, settings.plugin()),
    )
    if key not in V.setups or V.setups[key][0] != purpose:
        mass = V.unconstrained.distributed_mass(k, weight)
        V.setups[key] = purpose, Projection(V, k, mass, settings)
    return cast(Projection, V.setups[key][1])
