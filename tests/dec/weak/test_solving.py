"""Solves, least energy and eigenpairs, against closed forms."""

import numpy as np
import pytest
from scipy import linalg

import dec
import topology
from dec import weak
from dec.weak import arguments, d, inner, integral, interior, trace

SOLVERS = pytest.mark.parametrize("solver", ["direct", "cg", "auto"])


def scaled(mesh, unit):
    patches = {name: mesh.point_numbers(mesh.dim - 1, f) for name, f in mesh.patches.items()}
    return dec.Mesh(unit * mesh.points, mesh.cells, patches=patches)


@SOLVERS
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_advection_and_diffusion_are_exact_on_polynomials(dim, solver):
    V = dec.DeRham(dec.meshes.box((3,) * dim), 2, essential=True)
    u, v = arguments(V, 0)
    drift = interior([5] + [0] * (dim - 1), d(u)) * v
    F = integral(inner(d(u), d(v)) + drift - V.field(0, "10*x - 2") * v)
    found = weak.solve(F, u, {u: "x^2"}, solver=solver)
    assert found.space is V.unconstrained
    assert found.values.dtype == float
    assert found.error("x^2") < 1e-9


def darcy(mesh, order, k=1.0, row=1.0):
    V, n = dec.DeRham(mesh, order, conforming="div"), mesh.dim
    (σ, τ), (p, q) = arguments(V, n - 1), arguments(V, n)
    F = integral(inner(σ, τ) / k - inner(p, d(τ)) - row * inner(d(σ) - V.field(n, 1), q))
    return F, [σ, p]


@pytest.mark.parametrize("solver", ["direct", "cg"])
@pytest.mark.parametrize(
    ("unit", "k", "row"), [(1e-6, 1, 1), (1e6, 1e-12, 1), (1e-3, 1e9, -1), (1, 1, 1e6)]
)
def test_a_mixed_system_knows_no_units(unit, k, row, solver):
    mesh = dec.meshes.box((3, 3, 3))
    plain = weak.solve(*darcy(mesh, 2))[1].at_centres()
    other = weak.solve(*darcy(scaled(mesh, unit), 2, k, row), solver=solver)[1].at_centres()
    assert other * k / unit**2 == pytest.approx(plain, rel=1e-6)


def eddy(mesh, order, ω):
    V = dec.DeRham(mesh, order, essential="x0")
    E, v = arguments(V, 1)
    return integral(
        inner(d(E), d(v)) + 1j * ω * inner(E, v) - inner(V.field(1, ["y", "z*x", 1]), v)
    ), E


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("problem", "method"), [(darcy, "minres"), (eddy, "gmres")])
@pytest.mark.parametrize("weight", [1e-3, 1e3])
def test_the_block_preconditioner(problem, method, order, weight):
    F, unknowns = problem(dec.meshes.box((8 // order,) * 3), order, weight)
    iterate = weak.Solver(F, unknowns, solver="cg")
    a, b = (np.ravel(x)[0] for x in (iterate(), weak.solve(F, unknowns, solver="direct")))
    assert (a - b).norm() < 1e-8 * b.norm()
    assert iterate.method == method
    assert iterate.steps < 130


def test_a_preconditioner_of_ones_own():
    V = dec.DeRham(dec.meshes.box((6, 6)), 2)
    u, v = arguments(V, 1)
    a = integral(inner(d(u), d(v)) + inner(u, v))
    F = a - integral(inner(V.field(1, [1, 2]), v))
    assert weak.solve(F, u, solver="cg", preconditioner=a).error([1, 2]) < 1e-8
    with pytest.raises(dec.DataError, match="not positive for u"):
        weak.solve(F, u, preconditioner=-a)


def test_pardiso_agrees_with_superlu():
    pytest.importorskip("pymklpardiso", reason="py-mkl-pardiso is for x86 processors")
    mesh = dec.meshes.box((4, 4, 4))
    for F, unknowns in darcy(mesh, 2), darcy(mesh, 1, row=-1), eddy(mesh, 1, 5):
        a, b = (np.ravel(weak.solve(F, unknowns, solver=s))[0] for s in ("direct", "pardiso"))
        assert (a - b).norm() < 1e-10 * a.norm()


def test_auto_factors_where_steps_fail(monkeypatch):
    monkeypatch.setattr("dec.systems.regular._SMALL_IN_2D", 0)
    V = dec.DeRham(dec.meshes.box((24, 24)), 2, essential=True)
    u, v = arguments(V, 0)
    F = integral(inner(d(u), d(v)) - 4000 * u * v + V.field(0, "4000*x") * v)
    solver = weak.Solver(F, u)
    assert solver(essential={u: "x"}).error("x") < 1e-9
    assert solver.method == "direct"
    with pytest.raises(dec.SolverError, match="Raise max_steps"):
        weak.solve(F, u, solver="cg", max_steps=20)


def test_a_solver_keeps_its_set_up_over_time_steps(monkeypatch):
    V = dec.DeRham(dec.meshes.box((12,)), 4, essential=True)
    u, v = arguments(V, 0)
    step, heat = (
        weak.Solver(integral(u * v + 0.01 * inner(d(u), d(v))), u),
        V.interpolate(0, "sin(pi*x)"),
    )
    for _ in range(5):
        heat = step(integral(heat * v))
        monkeypatch.setattr("dec.weak.solving.Linearisation", None)
    assert heat([[0.5]])[0] == pytest.approx((1 + 0.01 * np.pi**2) ** -5)


@SOLVERS
def test_harmonic_forms_are_named_and_held(solver):
    V = dec.DeRham(dec.meshes.disk(2, holes=2), 2)
    (σ, τ), (u, v), f = arguments(V, 0), arguments(V, 1), ["-y", "x*x"]
    a = integral(σ * τ - inner(u, d(τ)) + inner(d(σ), v) + inner(d(u), d(v)))
    with pytest.raises(dec.SingularError, match="2 harmonic 1-forms of u₁"):
        weak.solve(a, [σ, u], solver=solver)  # which has solutions
    H = topology.harmonic_forms(V, 1)
    solve = weak.Solver(a, [σ, u], {u: H}, solver=solver)
    found, (expected, p) = (
        solve(integral(inner(V.field(1, f), v)))[1],
        topology.solve_laplacian(V, 1, f),
    )
    assert (found - expected).norm() < 1e-7 * expected.norm()
    assert (sum(c * h for c, h in zip(solve.multipliers, H, strict=True)) - p).norm() < 1e-7


@SOLVERS
def test_other_singular_systems(solver):
    V = dec.DeRham(dec.meshes.box((3, 3, 3)).with_groups({"some": np.arange(40)}))
    (p, q), (u, v) = arguments(V, 0), arguments(V, 1)
    laplace = integral(inner(d(p), d(q)) - V.field(0, "x - 0.5") * q)
    with pytest.raises(dec.SingularError, match="1 harmonic 0-form"):
        weak.solve(laplace, p, solver=solver)
    assert integral(
        weak.solve(laplace, p, orthogonal={p: 1}, solver=solver)
    ).value() == pytest.approx(0)
    with pytest.raises(dec.SingularError, match="exact form"):
        weak.solve(integral(inner(d(u), d(v))), u, solver=solver)
    with pytest.raises(dec.SolverError, match="singular"):
        weak.solve(integral(p * q, "some"), p, solver=solver)


def test_a_penalty_is_not_taken_for_a_singularity():
    V = dec.DeRham(dec.meshes.box((5, 5)))
    u, v = arguments(V, 0)
    F = integral(inner(d(u), d(v))) + 1e14 * integral((u - V.field(0, "x")) * v, patch=True)
    assert weak.solve(F, u).error("x") < 1e-9


def test_newton_converges_quadratically_to_bratus_solution():
    V, history = dec.DeRham(dec.meshes.box((8,)), 4, essential=True), []
    u, v = arguments(V, 0)
    λ = 2 / np.cosh(0.5) ** 2
    found = weak.solve(integral(inner(d(u), d(v)) - λ * weak.exp(u) * v), u, history=history)
    assert found.error("-2*log(cosh(x - 0.5)/cosh(0.5))") < 1e-8
    assert len(history) <= 6
    assert history[3] < 10 * history[2] ** 2
    with pytest.raises(
        dec.SolverError, match=r"Newton's method did not converge on ∫.*exp"
    ) as caught:
        weak.solve(integral(inner(d(u), d(v)) - 4 * weak.exp(u) * v), u)  # past the fold at 3.51
    assert len(caught.value.history) > 2


def test_the_line_search_saves_newton():
    V = dec.DeRham(dec.meshes.box((2, 2)))
    u, v = arguments(V, 0)
    assert weak.solve(integral(weak.arctan(u - 1) * v), u, start=10).error(1) < 1e-10
    assert weak.solve(integral(weak.log(u) * v), u, start={u: 50}).error(1) < 1e-10
    assert weak.solve(integral((u + u**3) * v), u, start=3).norm() < 1e-10


@SOLVERS
def test_a_conjugated_unknown(solver):
    V = dec.DeRham(dec.meshes.box((3, 3)))
    u, v = arguments(V, 0)
    stiffness, z = inner(d(u), d(v)), 1 + 2j
    F = integral(stiffness + (3 * u + weak.conj(u) - 3 * z - np.conj(z)) * v)
    assert weak.solve(F, u, solver=solver).error(z) < 1e-9
    F = integral(stiffness + (u + abs(u) ** 2 * u - 6 * z) * v)
    assert weak.solve(F, u, solver=solver).error(z) < 1e-9
    energy = integral(inner(d(u), d(u)) + inner(u - z, u - z) + inner(u - z, u - z) ** 2)
    assert weak.minimize(energy, u, solver=solver).error(z) < 1e-9


@pytest.mark.parametrize("p", [1.5, 2, 3, 6])
@pytest.mark.parametrize("load", [1e-6, 1e6])
def test_the_p_laplacian_from_zero(p, load):
    V = dec.DeRham(dec.meshes.box((40,)), essential=True)
    u, _ = arguments(V, 0)
    found, q = weak.minimize(integral(abs(d(u)) ** p / p - load * u), u), p / (p - 1)
    assert found([[0.5]])[0] == pytest.approx(load ** (q - 1) * 0.5**q / q, rel=5e-3)


def test_a_maximum_is_no_minimum():
    V = dec.DeRham(dec.meshes.box((4, 4)))
    u, _ = arguments(V, 0)
    found = weak.minimize(integral(inner(d(u), d(u)) + (u**2 - 1) ** 2), u)
    assert abs(found.values) == pytest.approx(1)
    with pytest.raises(dec.SolverError, match=r"no lower bound|did not converge"):
        weak.minimize(integral(inner(d(u), d(u)) - u**2), u)
    with pytest.raises(dec.SingularError, match="harmonic 0-form"):
        weak.minimize(integral(inner(d(u), d(u)) - V.field(0, "x - 0.5") * u), u)


@pytest.mark.parametrize("solver", ["direct", "cg"])
@pytest.mark.parametrize("unit", [1, 1e-5])
def test_eigenvalues_come_as_often_as_they_occur(unit, solver):
    V = dec.DeRham(scaled(dec.meshes.sphere(4), unit), 2)
    u, v = arguments(V, 0)
    values, forms = weak.eigenpairs(
        integral(inner(d(u), d(v))), integral(u * v), u, 9, solver=solver
    )
    assert values * unit**2 == pytest.approx(
        topology.eigenpairs(V, 0, 9, harmonic=True).values * unit**2, abs=1e-8
    )
    assert [[a.inner(b) for a in forms] for b in forms] == pytest.approx(np.eye(9), abs=1e-9)


@pytest.mark.parametrize(("near", "count"), [(20, 6), (12, 4), (5, 8), (18, 7), (0, 3)])
def test_a_set_that_reaches_into_the_kernel(near, count):
    V = dec.DeRham(dec.meshes.box((8, 8)), 2, essential=True)
    u, v = arguments(V, 1)
    every = linalg.eigvalsh(V.stiffness(1).toarray(), V.mass(1).toarray())
    values, forms = weak.eigenpairs(
        integral(inner(d(u), d(v))), integral(inner(u, v)), u, count, near
    )
    assert values == pytest.approx(np.sort(every[np.argsort(abs(every - near))[:count]]), abs=1e-7)
    assert [[a.inner(b) for a in forms] for b in forms] == pytest.approx(np.eye(count), abs=1e-9)


@pytest.mark.parametrize("near", [None, 0])
@pytest.mark.parametrize("contrast", [1e-8, 1e6, 1e9])
def test_eigenvalues_at_a_high_contrast(contrast, near):
    V = dec.DeRham(dec.meshes.box((8, 8)), 2, essential="x1")
    (u, v), weight = arguments(V, 0), np.where(V.mesh.centres()[:, 0] < 0.5, contrast, 1)
    found = weak.eigenpairs(integral(inner(d(u), d(v), weight)), integral(u * v), u, 2, near)
    assert found.values == pytest.approx(
        topology.eigenpairs(V, 0, 2, weights={1: weight}).values, rel=1e-4
    )


def test_a_flat_minimum_gets_a_warning():
    V = dec.DeRham(dec.meshes.box((4, 4)))
    u, _ = arguments(V, 0)
    with pytest.warns(dec.MeshWarning, match="singular at the minimum"):
        found = weak.minimize(
            integral(abs(d(u)) ** 2 + (1 - abs(u) ** 2) ** 2), u, start=0.5 + 0.5j
        )
    assert abs(found.values) == pytest.approx(1)
    with pytest.warns(dec.MeshWarning, match="fewer right digits"):
        assert weak.minimize(integral(abs(d(u)) ** 2 + (u - 1) ** 4), u).error(1) < 1e-3


@pytest.mark.parametrize(("factor", "well"), [(1e10, 1), (1e-20, 1), (1, 1e6), (1, 1e-6)])
def test_leaving_a_saddle_knows_no_units(factor, well):
    u, _ = arguments(dec.DeRham(dec.meshes.box((6,)), 3, essential=True), 0)
    energy = integral(0.005 * abs(d(u / well)) ** 2 + (1 - (u / well) ** 2) ** 2 / 4)
    found = weak.minimize(factor * energy, u)
    assert energy.value({u: found}) == pytest.approx(
        2 * 0.1 * np.sqrt(2) / 3, rel=0.02
    )  # two walls


def test_the_lowest_eigenvalues_may_be_negative():
    V = dec.DeRham(dec.meshes.box((30,)), 5, essential=True)
    u, v = arguments(V, 0)
    a = integral(inner(d(u), d(v)) + V.field(0, "160000*(x - 0.5)^2 - 5000") * u * v)
    assert weak.eigenpairs(a, integral(u * v), u, 3).values == pytest.approx([-4600, -3800, -3000])
    assert weak.eigenpairs(a, integral(u * v), u, 2, near=-3000).values[0] < -2999


def test_mixed_unsymmetric_and_boundary_eigenproblems():
    V = dec.DeRham(dec.meshes.box((8,)), 6)
    (σ, τ), (p, q) = arguments(V, 0), arguments(V, 1)
    a = integral(-σ * τ + inner(p, d(τ)) + inner(d(σ), q))
    values, forms = weak.eigenpairs(a, integral(inner(p, q)), [σ, p], 2)
    assert values == pytest.approx([np.pi**2, 4 * np.pi**2])
    assert forms[0][1].norm() == pytest.approx(1)

    u, v = arguments(dec.DeRham(dec.meshes.box((8,), periodic=True), 6), 0)
    a = integral(inner(d(u), d(v)) + interior([1], d(u)) * v)
    found = weak.eigenpairs(a, integral(u * v), u, 3).values
    assert found[0] == pytest.approx(0, abs=1e-7)
    assert sorted(found.imag) == pytest.approx([-2 * np.pi, 0, 2 * np.pi], abs=1e-6)

    steklov = integral(inner(d(σ), d(τ))), integral(trace(σ) * τ, patch=True)
    assert weak.eigenpairs(*steklov, σ, 2).values == pytest.approx([0, 2], abs=1e-8)
    with pytest.raises(dec.DataError, match="2 finite eigenvalues"):
        weak.eigenpairs(*steklov, σ, 3)


V = dec.DeRham(dec.meshes.box((2, 2)), essential="x0")
(u, v), (w, z) = arguments(V, 0, "u v"), arguments(V, 1, "w z")
MASS = integral(u * v)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: weak.solve(u * v, u), "must be an integral"),
        (lambda: weak.solve(MASS, v), "give an unknown"),
        (lambda: weak.solve(MASS, w), "u is not among the unknowns"),
        (lambda: weak.solve(MASS, [u, w]), "w is not determined"),
        (lambda: weak.solve(integral(u * u), u), "use minimize"),
        (lambda: weak.solve(MASS, u, 1), "dict by unknown"),
        (lambda: weak.solve(MASS, u, {u: {"x1": 1}}), "no essential condition"),
        (lambda: weak.solve(MASS, u, orthogonal={u: [1, 2]}), "not independent"),
        (lambda: weak.solve(MASS, u, orthogonal={u: V.interpolate(1, 0)}), "cannot be orthogonal"),
        (lambda: weak.solve(MASS, [u], start=1), "for each unknown"),
        (lambda: weak.solve(MASS, u, newton_steps=0), "newton_steps"),
        (lambda: weak.solve(MASS, u, tol=1), "no option 'tol'"),
        (lambda: weak.Solver(MASS, u)(MASS), "holds an unknown"),
        (lambda: weak.minimize(MASS, u), "no test form"),
        (lambda: weak.minimize(integral(u), u), "linear in u"),
        (lambda: weak.minimize(integral(u**4 + u * u + 1j * u), u), "not real"),
        (lambda: weak.eigenpairs(MASS, MASS, u, 99), "from 1 to the 6"),
        (lambda: weak.eigenpairs(MASS, MASS, u, 1, "low"), "near must"),
        (lambda: weak.eigenpairs(MASS - integral(v), MASS, u, 1), "must be linear"),
    ],
)
def test_bad_input_is_named(mistake, message):
    with pytest.raises(dec.DataError, match=message):
        mistake()
