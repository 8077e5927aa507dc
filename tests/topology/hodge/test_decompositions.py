from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import dec
import topology
from dec.testing import complexes, forms
from tests import shapes
from tests.strategies import generators, holed_spaces, random_form


@given(holed_spaces(), generators)
def test_harmonic_forms_are_the_kernel_of_the_laplacian_with_unit_periods(V, rng):
    H, weight = topology.homology(V.mesh, V.essential), rng.choice([None, 2, "3 + sin(2*pi*x)"])
    for k in range(V.dim + 1):
        forms, M = topology.harmonic_forms(V, k, weight), V.mass(k, weight)
        periods = [[h.integrate(c) for c in H.cycles(k)] for h in forms]
        assert np.reshape(periods, (H.betti[k],) * 2) == pytest.approx(np.eye(H.betti[k]), abs=1e-9)
        for h in forms:
            assert abs(h.d().values).max(initial=0) < 1e-9
            assert abs(V.boundary(k) @ M @ h.values).max(initial=0) < 1e-7
        Q = np.reshape(
            [h.values for h in topology.harmonic_forms(V, k, weight, True)],
            (len(forms), V.sizes[k]),
        )
        gram = Q @ M @ Q.T
        assert gram == pytest.approx(np.eye(len(forms)), abs=1e-9)


@pytest.mark.parametrize("essential", [None, True, ["x0", "x1"]])
def test_an_eigensolver_finds_as_many(essential):
    V = dec.DeRham(shapes.block(3, 1, 1), essential=essential)
    for k in range(4):
        down = V.mass(k) @ V.d(k - 1)
        values = linalg.eigvalsh((V.stiffness(k) + down @ down.T).toarray())
        assert np.count_nonzero(values < 1e-9) == len(topology.harmonic_forms(V, k))


def test_harmonic_forms_are_the_known_fields():
    (h,) = topology.harmonic_forms(dec.DeRham(dec.meshes.ring(6, dim=2), 2), 1)
    assert h.error(["y / (x^2 + y^2) / (2*pi)", "-x / (x^2 + y^2) / (2*pi)"]) < 0.02 * h.norm()
    flat = dec.DeRham(dec.meshes.box((3, 3), periodic=True), 2)
    for h in topology.harmonic_forms(flat, 1, orthonormal=True):
        assert np.ptp(h.sharp(), axis=0) == pytest.approx([0, 0], abs=1e-8)
        assert np.linalg.norm(h.sharp()[0]) == pytest.approx(1)


@given(holed_spaces(), generators, st.data())
def test_hodges_decomposition_with_both_potentials(V, rng, data):
    k, weight = int(rng.integers(V.dim + 1)), rng.choice([None, "3 + sin(2*pi*x)"])
    u, M = data.draw(forms(V, k)), V.mass(k, weight)
    parts, size = topology.hodge_decomposition(u, weight), u.norm()
    three = parts.exact, parts.coexact, parts.harmonic
    assert (u - sum(three)).norm() <= 1e-12 * size
    assert all(abs(a.values @ M @ b.values) <= 1e-8 * size**2 for a, b in combinations(three, 2))
    assert (parts.potential.d() - parts.exact).norm() <= 1e-8 * size
    assert parts.harmonic.d().norm() <= 1e-8 * size
    weighted = (
        V.form(k, linalg.solve(V.mass(k).toarray(), M @ parts.coexact.values))
        if weight
        else parts.coexact
    )
    assert (parts.copotential.codifferential() - weighted).norm() <= 1e-6 * size
    # Of all potentials, these are the shortest.
    assert parts.potential.codifferential().norm() <= 1e-6 * size
    assert parts.copotential.d().norm() <= 1e-7 * size
    for x in (x for x in (parts.potential, parts.copotential) if 0 <= x.degree <= V.dim):
        assert all(abs(x.inner(h)) <= 1e-7 * size for h in topology.harmonic_forms(V, x.degree))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("part", ["exact", "coexact", "harmonic"])
def test_a_part_is_its_own_decomposition(part, unit):
    V = dec.DeRham(shapes.moved(shapes.block(3, 1, 1), lambda p: unit * p))
    for k in 1, 2:
        u = getattr(topology.hodge_decomposition(random_form(V, k, np.random.default_rng(0))), part)
        again = topology.hodge_decomposition(u)
        assert (getattr(again, part) - u).norm() < 1e-7 * u.norm()
        assert (again.copotential.codifferential() - again.coexact).norm() < 1e-6 * u.norm()


def test_surfaces_one_sided_or_by_lengths_and_diagonal_stars_decompose():
    torus, rng = dec.meshes.torus(1), np.random.default_rng(0)
    for V, count in [
        (dec.DeRham(dec.meshes.mobius_strip(1), 2), 1),
        (dec.DeRham(dec.meshes.mobius_strip(1), 2, essential=True), 0),
        (dec.DeRham(dec.Mesh.from_edge_lengths(torus.cells, torus.volumes(1)), 2), 2),
        (dec.DeRham(torus, metric="barycentric"), 2),
    ]:
        u = random_form(V, 1, rng)
        parts = topology.hodge_decomposition(u)
        assert len(topology.harmonic_forms(V, 1)) == count
        again = parts.potential.d() + parts.copotential.codifferential() + parts.harmonic
        assert (again - u).norm() < 1e-7 * u.norm()
        assert parts.harmonic.laplacian().norm() < 1e-5 * u.norm()


@given(complexes(), generators, st.booleans())
def test_cochains_split_as_the_pseudoinverse_says(K, rng, is_weighted):
    k = int(rng.integers(K.dim + 1))
    u, w = rng.normal(size=K.sizes[k]), rng.uniform(0.1, 9, K.sizes[k]) ** is_weighted
    parts = topology.hodge_decomposition(dec.Cochain(K, k, u), w if is_weighted else None)
    root, d, boundary = np.sqrt(w), K.d(k - 1).toarray(), K.boundary(k + 1).toarray()
    potential = np.linalg.pinv(root[:, None] * d, 1e-10) @ (root * u)
    copotential = np.linalg.pinv(boundary / root[:, None], 1e-10) @ (root * u)
    assert parts.potential.values == pytest.approx(potential, abs=1e-7)
    assert parts.copotential.values == pytest.approx(copotential, abs=1e-7)
    assert parts.exact.values == pytest.approx(d @ potential, abs=1e-7)
    assert parts.coexact.values == pytest.approx(boundary @ copotential / w, abs=1e-7)
    assert (parts.exact + parts.coexact + parts.harmonic).values == pytest.approx(u)


def test_a_complex_of_real_matrices_needs_no_homology():
    K = dec.CochainComplex([[[0.5], [0.25], [0]], [[0.1, -0.2, 0]]])
    parts = topology.hodge_decomposition(dec.Cochain(K, 1, [3, -1, 7]))
    assert parts.exact.values == pytest.approx([2, 1, 0])
    assert parts.harmonic.values == pytest.approx([0, 0, 7], abs=1e-12)


@given(holed_spaces(curved=False, essential=(None,)), generators, st.data())
def test_the_five_parts_are_orthogonal_and_sum_to_the_field(V, rng, data):
    u = data.draw(forms(V, int(rng.integers(1, V.dim))).filter(dec.Form.norm))
    parts, betti = topology.hodge_morrey_friedrichs(u), topology.homology(V.mesh).betti
    assert (sum(parts) - u).norm() < 1e-10 * u.norm()
    assert all(abs(a.inner(b)) < 1e-8 * u.inner(u) for a, b in combinations(parts, 2))
    assert bool(parts.harmonic_knot.norm()) == bool(betti[1])
    assert bool(parts.harmonic_gradient.norm()) == bool(betti[-2])


@pytest.mark.parametrize("k", [1, 2])
def test_each_of_the_five_parts_has_its_textbook_field(k):
    cube, bubble = dec.meshes.box((2, 2, 2)), dec.symbolic.d("x*(1-x) * y*(1-y) * z*(1-z)")
    for name, mesh, field in [
        ("curly_gradient", cube, ["y", "x", 1]),
        ("grounded_gradient", cube, bubble.as_field()),
        ("fluxless_knot", cube, ["x*(1-x)*(1-2*y)", "-(1-2*x)*y*(1-y)", 0]),
        ("harmonic_knot", dec.meshes.ring(2), ["-y / (x^2 + y^2)", "x / (x^2 + y^2)", 0]),
        ("harmonic_gradient", shapes.shell(1), [f"{x} / (x^2 + y^2 + z^2)^1.5" for x in "xyz"]),
    ]:
        u = dec.DeRham(mesh, 2).interpolate(k, field)
        assert getattr(topology.hodge_morrey_friedrichs(u), name).norm() > 0.95 * u.norm()


def test_a_changed_weight_is_not_answered_from_the_last_one():
    V, weight = dec.DeRham(shapes.block(2, 1)), np.eye(2)
    (before,) = topology.harmonic_forms(V, 1, weight)
    weight[0, 0] = 9
    (after,), (fresh,) = (topology.harmonic_forms(W, 1, weight) for W in (V, dec.DeRham(V.mesh)))
    assert after.values == pytest.approx(fresh.values)
    assert (after - before).norm() > 0.1 * before.norm()


def test_misuse_is_named():
    V = dec.DeRham(shapes.block(2, 1))
    w, surface = dec.Cochain(V, 1, np.ones(V.sizes[1])), dec.DeRham(dec.meshes.torus(1))
    for call, message in [
        (lambda: topology.harmonic_forms(V.mesh, 1), "need a DeRham"),
        (lambda: topology.harmonic_forms(V, 3), "degree from 0 to 2"),
        (lambda: topology.harmonic_forms(V, 1, -1), "must be positive"),
        (lambda: topology.hodge_decomposition(w.values), "needs a Form or a Cochain"),
        (lambda: topology.hodge_decomposition(w, [1, 2]), "one for each of the"),
        (lambda: topology.hodge_decomposition(w, 0), "cell 0 has 0"),
        (lambda: topology.hodge_decomposition(w, method="projetion"), "Did you mean"),
        (lambda: topology.hodge_decomposition(w, tolerence=1), "Did you mean 'tolerance'"),
        (lambda: topology.hodge_morrey_friedrichs(V.interpolate(0, 1)), "vector field"),
        (lambda: topology.hodge_morrey_friedrichs(surface.flat(0)), "On a surface"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            call()
