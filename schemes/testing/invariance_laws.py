"""The laws that say what a scheme's field must not depend on."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from dec import Mesh
from dec.arrays.tables import Array
from dec.testing import Case, law
from dec.testing.demands import require_close
from dec.testing.shapes import renumbered
from dec.testing.strategies.algebra import seeds
from schemes.problems.solving import Scheme
from schemes.testing.measuring import TOLERANCE
from schemes.testing.trials import Trial, draw_trial


def _require_same(
    scheme: Scheme, case: Case, trial: Trial, other: Trial, motion: Array, unit: float = 1
) -> None:
    """The field of the other trial, carried back by a similarity, must be that of the first."""
    corners = trial.mesh.corners()
    points = np.concatenate((corners + corners.mean(axis=1, keepdims=True)) / 2)
    expected = trial.solve(scheme, case).field(points)
    found = other.solve(scheme, case, "changed").field(points @ motion.T)
    back = found @ motion / (np.linalg.norm(motion[0]) * unit)
    size = max(abs(field(points)).max() for field in trial.fields.values())
    require_close("u of the changed problem, carried back,", back, expected, TOLERANCE, size)


@law("scheme")
def numbering(scheme: Scheme, case: Case) -> None:
    """u does not depend on the numbers of the vertices and of the cells."""
    trial = draw_trial(case)
    other = replace(trial, mesh=renumbered(trial.mesh, case.draw("seed", seeds)))
    _require_same(scheme, case, trial, other, np.eye(trial.mesh.dim))


@law("scheme")
def orientation(scheme: Scheme, case: Case) -> None:
    """u does not depend on the orientation of the cells, and a mirrored problem has it mirrored."""
    trial = draw_trial(case)
    mesh, mirror = trial.mesh, np.eye(trial.mesh.dim)
    if case.draw("is_mirrored", st.booleans()):
        mirror[:2] = mirror[[1, 0]]
        other = trial.carried(mirror)
    else:
        flipped = mesh.cells[:, [1, 0, *range(2, mesh.dim + 1)]]
        other = replace(trial, mesh=Mesh(mesh.points, flipped, mesh.regions, mesh.patches))
    _require_same(scheme, case, trial, other, mirror)


@law("scheme")
def units(scheme: Scheme, case: Case) -> None:
    """u does not depend on the units of length, of the material and of u itself."""
    trial, factors = draw_trial(case), st.sampled_from((1, 1e-6, 1e6))
    triples = st.tuples(factors, factors, factors).filter(lambda units: units != (1, 1, 1))
    length, field, material = case.draw("units", triples)
    motion = length * np.eye(trial.mesh.dim)
    _require_same(scheme, case, trial, trial.carried(motion, field, material), motion, field)
