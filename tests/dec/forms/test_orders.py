"""The theorems of finite element exterior calculus, at every order and in every family."""

from functools import partial

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg
from scipy.stats import special_ortho_group

import dec
import topology
from dec.algebra.exterior import minors
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh import geometry
from dec.testing import boxes, domains, forms, polynomial_forms, spaces
from dec.testing.strategies.calculus import sequences
from tests import shapes
from tests.strategies import close, complete_degree, generators, seeds


@given(spaces(), st.data())
def test_polynomials_are_reproduced(V, data):
    for k in range(V.dim + 1):
        ω = data.draw(polynomial_forms(V.dim, k, complete_degree(V, k)))
        ω = V.basis(k).proxy.field(ω, "ω")  # read once, for SymPy is slow
        assert V.interpolate(k, ω).error(ω) < 1e-9
        assert V.project(k, ω).error(ω) < 1e-8


@given(spaces(), st.data())
def test_interpolation_commutes_with_d(V, data):
    for k in range(V.dim):
        ω = data.draw(polynomial_forms(V.dim, k, V.order + 1))
        assert close(V.interpolate(k, ω).d(), V.interpolate(k + 1, ω.d()))


@given(spaces(), generators, st.data())
def test_interpolation_is_a_projection_and_keeps_the_integrals(V, rng, data):
    k = rng.integers(V.dim + 1)
    u, whitney = data.draw(forms(V, k)), dec.DeRham(V.mesh, conforming=V.conforming)
    assert close(V.interpolate(k, u), u)
    assert whitney.interpolate(k, u).values == pytest.approx(u.integrals)
    assert u.error(0) == pytest.approx(u.norm())


@given(spaces(boxes((2, 3, 4))), generators, st.data())
def test_traces_agree_across_facets(V, rng, data):
    mesh, n = V.mesh, V.dim
    sides = mesh.complex.boundary(n)
    inner = np.flatnonzero(np.diff(sides.indptr) == 2)
    corners = mesh.corners(n - 1, inner)
    points = rng.dirichlet(np.ones(n)) @ corners
    for k in range(n):
        u, traces = data.draw(forms(V, k)), []
        for cells in sides[inner].indices.reshape(-1, 2).T:
            at = QuadraturePoints(
                mesh, cells, geometry.barycentric(mesh.corners(n, cells), points)[:, None]
            )
            traces.append(u.components(at) @ minors(at.gradients @ geometry.jacobians(corners), k))
        assert traces[0] == pytest.approx(traces[1], abs=1e-9)


@given(domains(), st.data(), st.sampled_from((None, True, ["x0", "x1"])))
def test_cohomology_is_the_same_at_every_order(domain, data, essential):
    mesh = domain[0]
    order, family = data.draw(st.sampled_from(sequences(mesh.dim)))
    V = dec.DeRham(mesh, order, family, essential)
    assert topology.homology(V).betti == topology.homology(mesh, essential).betti


def spectrum(V, k):
    return linalg.eigvalsh(V.stiffness(k).toarray(), V.mass(k).toarray())


@given(spaces(boxes((1, 2)), essential=(None, True, "x0")), seeds, st.sampled_from((1e-6, 1, 1e5)))
def test_spectra_ignore_numbering_rigid_motion_and_units(V, seed, unit):
    turn = special_ortho_group.rvs(V.dim + 1, random_state=seed)[: V.dim]
    mesh = shapes.renumbered(shapes.moved(V.mesh, lambda p: unit * (p @ turn + 7)), seed)
    essential = True if len(V.essential) == len(V.mesh.boundary_facets) else "x0"
    W = V.like(mesh, essential if len(V.essential) else None)
    for k in (k for k in range(V.dim) if V.sizes[k]):
        values = spectrum(V, k)
        assert spectrum(W, k) * unit**2 == pytest.approx(values, abs=1e-9 * values[-1] + 1e-9)


@given(spaces(boxes((2, 3))), seeds, generators, st.data())
def test_interpolants_ignore_numbering_and_cell_orientation(V, seed, rng, data):
    k = rng.integers(V.dim + 1)
    ω, W = (
        data.draw(polynomial_forms(V.dim, k, V.order + 1)),
        V.like(shapes.renumbered(V.mesh, seed)),
    )
    points = V.mesh.centres()
    assert W.interpolate(k, ω)(points) == pytest.approx(V.interpolate(k, ω)(points), abs=1e-8)


@given(spaces(boxes((2, 3))), st.data())
def test_a_varying_material_is_integrated_exactly(V, data):
    u, v = (data.draw(forms(V, 1)) for _ in range(2))
    tensor = np.eye(V.dim) + 0.2

    def weighted(points):
        return (2 + points[:, :1]) * v(points) @ tensor

    material = [[f"{entry} * (2 + x)" for entry in row] for row in tensor]
    assert u.values @ V.mass(1, material) @ v.values == pytest.approx(
        u.values @ V.load(1, weighted)
    )


def smooth_field(size, points):
    n = points.shape[1]
    steepness = 5 if n == 1 else 0.5  # so that the error stays above rounding
    return np.exp(steepness * points @ np.cos(np.outer(np.arange(n) + 1, np.arange(size) + 2)))


CASES = [(n, *pair) for n in (1, 2, 3, 4) for pair in sequences(n)]


@pytest.mark.parametrize(("n", "order", "family"), CASES, ids=str)
def test_every_family_converges_at_its_rate(n, order, family):
    cuts = {1: 3, 2: 3, 3: 2, 4: 1}[n]
    coarse, fine = (dec.DeRham(dec.meshes.box((c,) * n), order, family) for c in (cuts, 2 * cuts))
    for k in range(n + 1):
        field = partial(smooth_field, coarse.basis(k).proxy.size)
        errors = [V.interpolate(k, field).error(field) for V in (coarse, fine)]
        assert np.log2(errors[0] / errors[1]) == pytest.approx(
            complete_degree(fine, k) + 1, abs=0.1
        )


@given(spaces(boxes((1, 2, 3)), essential=(None, "x0")), st.data())
def test_inclusions_keep_the_form_and_commute_with_d(V, data):
    times = data.draw(st.integers(0, 1 if V.dim == 3 else 2))
    W = dec.DeRham(V.mesh.refine(times), min(V.order + 1, max(V.order, 3)), conforming=V.conforming)
    points = W.mesh.centres()
    for k in range(V.dim + 1):
        u = data.draw(forms(V, k))
        assert u.into(W)(points) == pytest.approx(u(points), abs=1e-8 * abs(u(points)).max())
        if k < V.dim:
            assert close(u.into(W).d(), u.d().into(W))


def test_whitneys_complex_comes_first_in_every_higher_one():
    mesh = shapes.block(3, 1)
    V, W = dec.DeRham(mesh), dec.DeRham(mesh, 3, "full")
    for k in range(4):
        inclusion = V.inclusion(k, W)
        assert inclusion.nnz == V.sizes[k]
        assert (inclusion.diagonal() == 1).all()


def test_what_a_space_does_not_hold_is_not_included():
    mesh = dec.meshes.box((2, 2))
    V = dec.DeRham(mesh, 2)
    for W, message in [
        (dec.DeRham(mesh, 2, "full"), "order is too low"),
        (dec.DeRham(mesh, 2, essential="x0"), "essential conditions"),
        (dec.DeRham(dec.meshes.box((4, 4)), 2), "`refine` made"),
        (dec.DeRham(mesh, 2, conforming="div"), "conforming"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            V.inclusion(1, W)


@given(spaces(boxes((1, 2, 3))), st.data())
def test_a_trace_is_the_pullback_and_stokes_theorem_holds(V, data):
    n, traces = V.dim, V.trace_space()
    for k in range(n):
        ω = data.draw(polynomial_forms(n, k, V.order + 1))
        assert close(V.interpolate(k, ω).trace(), traces.interpolate(k, ω))
    u = data.draw(forms(V, n - 1))
    total = u.trace().inner(traces.interpolate(n - 1, 1 if n > 1 else "2 * (x > 0.5) - 1"))
    assert total == pytest.approx(u.d().inner(V.interpolate(n, 1)))


def test_the_trace_of_a_flux_has_the_outward_normal_in_a_cavity_too():
    u = dec.DeRham(shapes.block(3, cavities=1), 2).interpolate(2, ["x", 0, 0])
    assert u.trace()([[1, 1.4, 1.3], [2, 1.4, 1.3], [3, 1.4, 1.3]]) == pytest.approx([1, -2, 3])
    assert u.trace("holes")([[2, 1.4, 1.3]]) == pytest.approx([-2])
    walls = u.mesh.boundary()
    for mesh in walls.submesh("holes"), walls.refine():
        dy_dz = dec.symbolic.from_field(2, [1, 0, 0], 3)
        assert dec.DeRham(mesh).interpolate(2, dy_dz)([[2, 1.4, 1.3]]) == pytest.approx([-1])


@given(spaces(boxes((1, 2, 3)), essential=(True, "x0")), generators, st.data())
def test_a_lifting_has_the_trace_and_essential_forms_have_none(V, rng, data):
    k = rng.integers(V.dim)
    ω = data.draw(polynomial_forms(V.dim, k, V.order + 1))
    lifting, whole = V.lifting(k, ω), V.unconstrained.interpolate(k, ω)
    assert close(lifting + V.interpolate(k, ω).into(V.unconstrained), whole)
    assert close(V.lifting(k, whole.trace(V.essential)), lifting)
    assert not data.draw(forms(V, k)).trace(V.essential).values.any()


def test_a_lifting_solves_dirichlets_problem():
    V = dec.DeRham(dec.meshes.box((2, 2)), 3, essential=True)
    W, exact = V.unconstrained, "x^3 - 3*x*y^2"
    g = V.lifting(0, exact)
    load = -V.inclusion(0, W).T @ W.stiffness(0) @ g.values
    u = V.form(0, np.linalg.solve(V.stiffness(0).toarray(), load))
    assert (g + u.into(W)).error(exact) < 1e-12


def test_a_normal_flux_is_lifted_from_a_scalar():
    V = dec.DeRham(dec.meshes.box((2, 2, 2)), 2)
    assert V.lifting(2, {"x0": "y"})([[0, 0.3, 0.6]])[0, 0] == pytest.approx(-0.3)


def test_a_periodic_box_has_the_spectrum_of_the_flat_torus():
    V = dec.DeRham(dec.meshes.box((3, 3), periodic=True), 4)
    assert spectrum(V, 0)[:9] / (2 * np.pi) ** 2 == pytest.approx(
        [0, 1, 1, 1, 1, 2, 2, 2, 2], abs=0.01
    )
    assert V.interpolate(1, [1, "sin(2*pi*x)"]).d().error("2*pi*cos(2*pi*x)") < 0.02


def test_edge_lengths_alone_give_the_same_matrices():
    mesh = shapes.moved(dec.meshes.box((2, 1, 1)), lambda p: p + p[:, ::-1] ** 2 / 5)
    V = dec.DeRham(dec.Mesh.from_edge_lengths(mesh.cells, mesh.volumes(1)), 3)
    for k in range(4):
        assert V.mass(k, 2).toarray() == pytest.approx(dec.DeRham(mesh, 3).mass(k, 2).toarray())
    for k, field in (0, "x"), (0, lambda p: p[:, 0]), (1, [1, 0, 0]):
        with pytest.raises(dec.DataError, match="needs coordinates"):
            V.interpolate(k, field)
    with pytest.raises(dec.DataError, match="positive, but at the simplex"):
        V.mass(1, -1)


def test_written_files_show_the_higher_order(tmp_path):
    mesh = shapes.renumbered(dec.meshes.box((1, 1)), 3)
    V, field = dec.DeRham(mesh, 3), ["y^2", "x*y"]
    fields = {"φ": V.interpolate(0, "x^3"), "u": V.interpolate(1, field), "x": mesh.points[:, 0]}
    dec.write(tmp_path / "a.vtu", mesh, fields | {"side": mesh.chain("y0"), "cell": [5, 7]})
    file = meshio.read(tmp_path / "a.vtu")
    (x, y, _), triangles, lines = file.points.T, *(block.data for block in file.cells)
    assert (len(triangles), len(lines)) == (2 * 16, 4)
    assert file.point_data["φ"] == pytest.approx(x**3)
    assert file.point_data["x"] == pytest.approx(x)
    assert file.cell_data["u"][0][:, 0] == pytest.approx(y[triangles].mean(axis=1) ** 2)
    assert file.cell_data["side"][1] * np.diff(x[lines])[:, 0] == pytest.approx([0.25] * 4)
    assert file.cell_data["cell"][0].tolist() == [5] * 16 + [7] * 16
    dec.write(tmp_path / "a.vtu", mesh, fields, subdivide=0)
    assert len(dec.read(tmp_path / "a.vtu").cells) == 2


@given(spaces(boxes((1, 2, 3))), generators, st.data())
def test_the_integral_of_df_along_a_polyline_is_the_difference_of_f(V, rng, data):
    f, points = data.draw(forms(V, 0)), rng.uniform(0.1, 0.9, (3, V.dim))
    assert f.d().integrate(points) == pytest.approx(np.diff(f(points[::2]))[0], abs=1e-6)


def test_a_polyline_through_the_cells_sees_the_higher_order():
    u = dec.DeRham(dec.meshes.box((2, 2, 2)), 3).flat(["x*y", "z^2", 0])
    assert u.integrate([[0, 0.3, 0.2], [1, 0.3, 0.2], [1, 2, 0.2]]) == pytest.approx(0.178)


def test_a_flux_is_lifted_from_an_inner_patch_by_a_vector_and_never_by_a_scalar():
    box = dec.meshes.box((2, 2, 2))
    mesh = shapes.renumbered(box.with_groups(patches={"mid": box.centres(2)[:, 0] == 0.5}), 3)
    flux = dec.DeRham(mesh).lifting(2, {"mid": [3, 1, 0]})
    assert flux.integrate(mesh.chain("mid")) == pytest.approx(3)
    with pytest.raises(dec.DataError, match="no normal is outward"):
        dec.DeRham(mesh, essential="mid").lifting(2, 1)
