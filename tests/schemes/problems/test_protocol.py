"""Problems as plugins."""

from dataclasses import dataclass, field

import pytest

import dec
import schemes
from dec.solvers import Settings
from schemes.commands.problem_file import read_problem
from tests.planting import planted


class Volume:
    kind, default_scheme, exact = "volume", "summing", None

    def __init__(self, mesh, density=1):
        self.mesh, self.density = mesh, density

    def prepare(self, settings):
        self.settings = settings

    def on(self, mesh):
        return Volume(mesh, self.density)


@dataclass
class Total:
    mass: float
    details: dict = field(default_factory=dict)


def summing(problem, order):
    return Total(problem.density * problem.mesh.volumes().sum())


summing.problems = ["volume"]


def test_a_problem_of_ones_own_is_read_from_a_file_and_solved(tmp_path):
    dec.write(tmp_path / "box.msh", dec.meshes.box((2, 2)))
    (tmp_path / "p.toml").write_text('problem = "volume"\nmesh = "box.msh"\ndensity = 3')
    with planted("problem", Volume, "volume"), planted("scheme", summing, "summing"):
        problem, options = read_problem(tmp_path / "p.toml", {})
        assert schemes.solve(problem, **options) == Total(pytest.approx(3), {"scheme": "summing"})
        with pytest.raises(dec.DataError, match=r"does not take the problem 'volume'.*summing"):
            schemes.solve(problem, "alonso-valli")


def test_a_current_is_found_by_the_first_solve_with_its_solver():
    systems = []

    def counting(system, tolerance, max_steps):
        systems.append(system)
        return Settings("direct").prepare(system)

    mesh = dec.read("docs/examples/coil.msh")
    with planted("solver", counting, "auto"):
        problem = schemes.CurlDiv(mesh, curl={"coil": {"current": 1}})
    assert not systems
    with planted("solver", counting, "counting"):
        schemes.solve(problem, solver="counting")
        first = len(systems)
        schemes.solve(problem, solver=Settings("counting", 1e-9))
    assert 0 < len(systems) - first < first
