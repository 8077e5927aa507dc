"""The solvers on the systems of de Rham complexes, and the set-up that a space keeps."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
import topology
from dec.solvers.options import Settings
from dec.systems import auxiliary_spaces
from dec.systems.projection import Projection, projection
from dec.testing import spaces
from schemes import hodge_dirac
from tests import shapes, strategies
from tests.dec.mesh.geometries import by_lengths, pairs_under


def cored(*cuts, periodic=False):
    mesh = dec.meshes.box(cuts, periodic)
    core = (abs(mesh.centres() - 0.5) < 0.25).all(axis=1)
    return mesh.with_groups({"core": core, "air": ~core})


def sector(cuts):
    """A quarter of a ring, glued by a rotation."""
    mesh = shapes.moved(
        dec.meshes.box((cuts,) * 3),
        lambda p: np.c_[(1 + p[:, :1]) * np.sin(np.pi / 2 * (p[:, 1:2] + [1, 0])), p[:, 2]],
    )
    return mesh.glue(pairs_under(mesh, lambda p: p[:, [1, 0, 2]] * [-1, 1, 1]))


def recovered(V, k, weight=None, solver="cg", tolerance=1e-8):
    """The projection that has found a random dx again from its load, and its relative error."""
    project = projection(V, k + 1, weight, Settings(solver, tolerance))
    d, M = V.unconstrained.d(k), project.mass
    dx = d @ V.pair.extend(k, np.random.default_rng(0).normal(size=V.size(k)))
    error = project(np.zeros(len(dx)), d.T @ (M @ dx)) - dx
    return project, np.sqrt(abs(error @ (M @ error)) / (abs(dx @ (M @ dx)) or 1))


def steps(V, k, weight=None):
    project, error = recovered(V, k, weight)
    assert error < 1e-7
    return project.steps


@pytest.mark.parametrize("k", [0, 1])
@pytest.mark.parametrize("essential", [None, True, "x0"])
def test_steps_stay_flat_under_refinement_and_jumps(k, essential):
    coarse, fine = (dec.DeRham(cored(n, n, n), essential=essential) for n in (7, 12))
    assert steps(fine, k) <= min(steps(coarse, k) + 5, 20)
    for jump in 1e4, 1e-4:
        assert steps(fine, k, {"core": jump, "air": 1}) <= 30


def test_a_regular_grid_is_not_taken_for_a_graph_that_fills_up():
    assert steps(dec.DeRham(cored(12, 12, 12)), 0) <= 7


def test_steps_on_a_gmsh_mesh_with_iron():
    mesh = dec.read(Path(__file__).parents[3] / "docs/examples/coil.msh")
    V = dec.DeRham(mesh, essential=True)
    assert steps(V, 1, {"iron": 1e4, "coil": 1, "air": 1}) <= 40


def test_steps_in_a_thin_oblique_wall():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    wall = shapes.moved(dec.meshes.box((30, 30, 2)), lambda p: (p * [1, 1, 1 / 30]) @ turn)
    assert steps(dec.DeRham(wall, essential=True), 1) <= 25


SPACES = {
    "order 3": lambda: dec.DeRham(cored(4, 4, 4), 3, essential="x0"),
    "order 3, full": lambda: dec.DeRham(cored(4, 4, 4), 3, "full"),
    "order 5 in 2D": lambda: dec.DeRham(cored(20, 20), 5),
    "surface": lambda: dec.DeRham(dec.meshes.torus(3), 2),
    "periodic": lambda: dec.DeRham(cored(8, 8, 8, periodic=True)),
    "rotated seam": lambda: dec.DeRham(sector(8)),
    "4D": lambda: dec.DeRham(cored(3, 3, 3, 3)),
    "edge lengths": lambda: dec.DeRham(by_lengths(cored(14, 14, 14))),
    "barycentric": lambda: dec.DeRham(cored(8, 8, 8), metric="barycentric"),
    "zero weights": lambda: dec.DeRham(cored(8, 8, 8), metric="circumcentric"),
}


@pytest.mark.filterwarnings("ignore:the circumcentric star")
@pytest.mark.parametrize("name", SPACES)
def test_steps_in_other_spaces(name):
    V = SPACES[name]()
    assert max(steps(V, k) for k in range(V.dim - 1)) <= 35


@pytest.mark.parametrize("solver", ["direct", "cg"])
@given(spaces(essential=(None, True)), st.data())
def test_an_exact_form_is_found_from_its_load(solver, V, data):
    assert recovered(V, data.draw(st.integers(0, V.dim - 1)), None, solver, None)[1] < 1e-8


@pytest.mark.parametrize("jump", [1e8, 1e-8])
@pytest.mark.parametrize(("k", "order"), [(0, 1), (1, 1), (1, 2)])
def test_direct_takes_a_step_or_two_beside_a_large_jump(k, order, jump):
    V = dec.DeRham(cored(4, 4, 4), order, essential=True)
    project, error = recovered(V, k, {"core": jump, "air": 1}, "direct", None)
    assert error < 1e-10
    assert project.steps <= 3


@pytest.mark.parametrize(
    "make", [lambda: shapes.trefoil_complement().complex, lambda: dec.meshes.klein_bottle(2)]
)
def test_direct_needs_no_luck_with_knots_or_torsion(make):
    K, rng = make(), np.random.default_rng(0)
    exact, coexact = K.d(0) @ rng.normal(size=K.size(0)), K.d(1).T @ rng.normal(size=K.size(2))
    parts = topology.hodge_decomposition(dec.Cochain(K, 1, exact + coexact), solver="direct")
    assert parts.exact.values == pytest.approx(exact, abs=1e-9)
    assert parts.coexact.values == pytest.approx(coexact, abs=1e-9)


@pytest.mark.parametrize("cuts", [(1, 1, 1), (20, 20, 1)])
def test_multigrid_copes_with_a_mesh_that_has_no_inner_vertex(cuts):
    assert steps(dec.DeRham(dec.meshes.box(cuts), essential=True), 1) <= 20


def test_auto_says_what_ran():
    def ran(mesh, k, weight=None):
        project, error = recovered(dec.DeRham(mesh), k, weight, "auto", None)
        assert error < 1e-8
        return project.solver

    assert ran(cored(3, 3, 3), 1) == ran(cored(50, 50), 0) == "direct"
    assert ran(cored(8, 8, 8), 1) == "cg"
    assert ran(cored(8, 8, 8), 1, np.diag([1, 1, 1e6]).tolist()) == "direct"
    assert ran(cored(3, 3, 3), 2) == "sweeps"


@pytest.mark.filterwarnings("ignore:the circumcentric star")
def test_negative_weights_need_a_factorisation():
    V = dec.DeRham(strategies.roughened(cored(6, 6, 6), 0, 0.04), metric="circumcentric")
    with pytest.raises(dec.SolverError, match=r"negative weights.*'direct'"):
        recovered(V, 1)
    project, error = recovered(V, 1, solver="auto")
    assert (project.solver, error < 1e-7) == ("direct", True)


@pytest.mark.parametrize("solver", ["cg", "direct"])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_data_of_one_kind_does_not_make_the_cascade_drift(solver, unit):
    V = dec.DeRham(shapes.moved(shapes.block(3, 1, 1), lambda points: unit * points))
    a, b = (strategies.random_form(V, k, np.random.default_rng(k)) for k in (0, 2))
    [h] = topology.harmonic_forms(V, 1)
    exact, coexact = a.d(), b.codifferential()
    for f in exact, coexact, h:
        u, p = hodge_dirac.solve(V, [None, f, None, None], solver=solver)
        for found, wanted in (u[0].d(), exact), (u[2].codifferential(), coexact), (p[1], h):
            assert (found - wanted if wanted is f else found).norm() < 1e-8 * f.norm()


@pytest.mark.parametrize("solver", ["cg", "direct"])
@pytest.mark.parametrize("defect", [1e-10, 1e-7])
def test_a_load_that_is_slightly_inconsistent_is_not_magnified(solver, defect):
    V = dec.DeRham(cored(6, 6, 6))
    u, K = V.interpolate(1, ["y^2", "z", "x*z"]), V.stiffness(1)
    b, wrong = K @ u.values, V.d(0) @ np.random.default_rng(0).normal(size=V.size(0))
    solve = dec.plugins.get("solver", solver)(
        auxiliary_spaces.system(V, 1, K, auxiliary_spaces.unknowns(V, 1)), 1e-12, 1000
    )
    x, history = solve(b + defect * np.linalg.norm(b) / np.linalg.norm(wrong) * wrong)
    assert max(min(history), (V.form(1, x) - u).d().norm() / u.d().norm()) < 30 * defect
    assert abs(x).max() < 100 * abs(u.values).max()


@pytest.mark.parametrize("solver", ["cg", "direct"])
def test_an_exact_form_is_projected_to_nothing(solver):
    path = dec.SimplicialComplex(np.arange(500)[:, None] + [0, 1])
    M = dec.DeRham(dec.meshes.box((500,))).mass(1)
    ω = np.random.default_rng(0).normal(size=500)
    assert abs(Projection(path, 1, M, Settings(solver))(ω)).max() < 1e-14


def test_sweeps_are_accurate_on_a_graded_mesh():
    V = dec.DeRham(shapes.moved(cored(8, 8, 8), lambda points: points**4))
    f = V.interpolate(3, "1 + x")
    u, _ = hodge_dirac.solve(V, [None, None, None, f])
    assert (u[2].d() - f).norm() < 1e-9 * f.norm()


def test_a_failure_tells_of_its_own_solve_alone():
    V = dec.DeRham(cored(6, 6, 6))
    u = strategies.random_form(V, 2, np.random.default_rng(0))
    for _ in range(2):
        with pytest.raises(dec.SolverError, match=r"'cg'.*after 3 steps.*max_steps") as caught:
            topology.hodge_decomposition(u, solver="cg", max_steps=3)
        assert len(caught.value.history) == 4
        assert caught.value.history[-1] < caught.value.history[0]


@pytest.fixture
def counting(monkeypatch):
    """Registers the solver "counting" anew, and gives the sizes of the systems that it sets up."""

    def register():
        def solver(system, tolerance, max_steps):
            sizes.append(system.matrix.shape[0])
            return dec.plugins.get("solver", "direct")(system, tolerance, max_steps)

        sizes = []
        monkeypatch.setitem(dec.plugins._registry["solver"], "counting", solver)
        return sizes

    return register


def test_each_system_is_set_up_once(counting):
    V, sizes = dec.DeRham(shapes.block(3, 1, 1)), counting()
    for _ in range(2):
        u, _ = hodge_dirac.solve(V, ["x", ["y", "z", "x"], ["x", 0, "y"], "z"], solver="counting")
        topology.harmonic_forms(V, 2, solver="counting")
        topology.hodge_decomposition(u[1], solver="counting")
    assert sizes == [V.size(0), V.size(1)]


def test_a_set_up_neither_goes_stale_nor_piles_up(counting):
    V, sizes = dec.DeRham(shapes.ring(1)), counting()
    weight = np.eye(3)

    def energy(**options):
        [h] = topology.harmonic_forms(V, 1, weight, solver="counting", **options)
        return h.values @ V.mass(1, weight) @ h.values

    first, kept = energy(), len(V.setups)
    assert (energy(), len(sizes)) == (first, 1)
    weight[0, 0] = 9
    [h] = topology.harmonic_forms(dec.DeRham(V.mesh), 1, weight)
    assert energy() == pytest.approx(h.values @ V.mass(1, weight) @ h.values)
    for tolerance in 1e-4, 1e-6:
        energy(tolerance=tolerance)
    assert (len(sizes), len(V.setups)) == (4, kept)
    sizes = counting()
    energy(tolerance=1e-6)
    assert len(sizes) == 1
