from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dec
import schemes
from dec.testing import domains, forms
from schemes import CurlDiv
from schemes.rapetti_dubois_bossavit import boundary_potential, flux_functions
from tests import shapes
from tests.strategies import close, generators, roughened, seeds
from topology.trees.belted import spanning_tree

solve = partial(schemes.solve, scheme="rapetti-dubois-bossavit")
GAUGES = pytest.mark.parametrize("gauge", ["none", "tree"])


def is_curl(solution):
    missed = solution.potential.d().values - solution.form.values
    return abs(missed).max() <= 1e-10 * abs(solution.form.values).max()


@st.composite
def problems(draw):
    """Random data of every kind, and whether the field is free of divergence and net fluxes."""
    (mesh, betti), rng = draw(domains()), draw(generators)
    n, V = mesh.dim, dec.DeRham(mesh, conforming="div")
    is_solenoidal, is_mixed = draw(st.booleans()), draw(st.booleans())
    B = draw(forms(V, n - 2)).d() if is_solenoidal else draw(forms(V, n - 1))
    u, root = draw(forms(dec.DeRham(mesh), 1)), rng.normal(size=(n, n))
    data = {"curl": u.d(), "material": root @ root.T + np.eye(n)}
    data |= {} if is_solenoidal else {"div": B.d()}
    if is_mixed:
        data["normal"] = {name: B for name in mesh.patches if name[0] != "x"}
        data["tangential"] = {"x0": u, "x1": u}
    else:
        data["normal"] = B
    cycles = CurlDiv(mesh, **data).cycles
    if name := draw(st.sampled_from([None, "circulations", "fluxes"])):
        half = cycles.first if name == "circulations" else cycles.second
        data[name] = [(cycle, rng.normal()) for cycle in cycles.cycles(half)]
    assert len(cycles) == betti[1] + is_mixed
    return CurlDiv(mesh, **data), is_solenoidal


@given(problems(), seeds, st.sampled_from([1, 1, 1, 2]))
def test_the_field_depends_on_neither_tree_nor_gauge(drawn, seed, order):
    """§6.3."""
    problem, is_solenoidal = drawn
    ungauged = solve(problem, order=order)  # with the default tree on the boundary
    gauged = solve(problem, order=order, gauge="tree", tree=seed)
    assert close(gauged.form, ungauged.form)
    if is_solenoidal:
        assert is_curl(gauged)
        assert is_curl(ungauged)
    if is_solenoidal and problem.mesh.dim == 3:
        edges = spanning_tree(problem.mesh, problem.equations[1].facets, seed=seed).edges
        assert not gauged.potential.values[edges].any()


@GAUGES
@pytest.mark.parametrize("given_flux", [False, True])
def test_the_potential_solves_the_system_of_the_paper(gauge, given_flux):
    """(24), assembled whole and solved densely."""
    mesh = roughened(shapes.block(3, 2, 1), 0, 0.1)
    V, tree, periods = dec.DeRham(mesh), spanning_tree(mesh, seed=3), np.array([0.7, -2.0])
    ω, g = [0, 0, 0] if not given_flux else ["z", "x", "1"], ["y", "z", "x"]
    p, φ = boundary_potential(V, g, tree).values, [φ.values for φ in flux_functions(mesh, tree)]
    W, K = np.vstack([np.eye(len(p))[tree.active], φ]), V.stiffness(1).toarray()
    load = W @ V.load(1, ω)
    cycles = CurlDiv(mesh).cycles
    if given_flux:
        sections = cycles.cycles(cycles.second)
        p = p + (periods - [V.form(1, p).d().integrate(Σ) for Σ in sections]) @ W[-2:]
        W, load, data = W[:-2], load[:-2], {"fluxes": list(zip(sections, periods, strict=True))}
    else:  # the circulation round its handle is the load on a flux function
        load[-2:], data = periods, {"circulations": periods}
    p = p + np.linalg.solve(W @ K @ W.T, load - W @ K @ p) @ W
    solution = solve(CurlDiv(mesh, curl=ω, normal=g, **data), gauge=gauge, tree=tree)
    assert close(solution.form, V.form(1, p).d())
    assert np.allclose(solution.potential.values, p) == (gauge == "tree")


@settings(max_examples=6)
@given(domains(), st.sampled_from([None, True, ["x0", "x1"]]), st.sampled_from(["none", "tree"]))
def test_a_field_of_the_space_is_found_exactly(domain, tangential, gauge):
    mesh = domain[0]
    u = ["x + 2*y", "3*x + y + 1"] if mesh.dim == 2 else ["x + 2*y", "z - 3*x", "y + z + 1"]
    problem = schemes.manufactured(mesh, u, 3, tangential)
    family = ["trimmed", "full", "trimmed"] if mesh.dim == 3 else ["full", "trimmed"]
    assert solve(problem, order=2, family=family, gauge=gauge).error(u) < 1e-7


@GAUGES
def test_the_permeance_of_a_ring_is_approached_from_below(gauge):
    exact, missed = np.log(2) / (2 * np.pi), []
    for cuts in 2, 4:
        solution = solve(CurlDiv(dec.meshes.ring(cuts), circulations=[1]), gauge=gauge)
        missed.append(exact - 2 * solution.energy)
        rim = solution.problem.mesh.chain("section").boundary()
        assert solution.potential.integrate(rim) == pytest.approx(2 * solution.energy)
    assert 0 < missed[1] < missed[0] / 3.5


def test_a_knot_changes_nothing():
    mesh = shapes.renumbered(shapes.trefoil_complement(), 0)
    solution = solve(schemes.manufactured(mesh, [1, 2, 3]), gauge="tree", tree=0)
    assert solution.error([1, 2, 3]) < 1e-7
    assert is_curl(solution)


@GAUGES
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("periodic_axes", [1, 3])
def test_a_periodic_flux_is_a_curl_only_if_its_section_has_a_rim(gauge, dim, periodic_axes):
    mesh = dec.meshes.box((3,) * dim, periodic=[axis < periodic_axes for axis in range(dim)])
    u, cycles = [2, 0, 0][:dim], CurlDiv(mesh).cycles
    B = dec.DeRham(mesh, conforming="div").interpolate(dim - 1, u)
    fluxes = [(Σ, B.integrate(Σ)) for Σ in cycles.cycles(cycles.second)]
    solution = solve(CurlDiv(mesh, fluxes=fluxes), gauge=gauge)
    assert solution.error(u) < 1e-8
    if periodic_axes == 1:
        assert is_curl(solution)
    else:
        with pytest.warns(dec.MeshWarning, match="remainder"):
            assert close(solution.potential.d() + solution.remainder, B)


@GAUGES
def test_on_a_sphere_the_potential_is_a_stream_function(gauge):
    solution = solve(CurlDiv(dec.meshes.sphere(4), curl="2*z"), gauge=gauge)
    assert solution.energy == pytest.approx(4 * np.pi / 3, rel=0.06)
    assert np.ptp(solution.potential.values) == pytest.approx(2, rel=0.03)
    assert is_curl(solution)


def test_in_the_plane_the_curl_of_the_potential_is_its_gradient_turned_clockwise():
    mesh = dec.meshes.box((2, 2))
    A = solve(CurlDiv(mesh, normal=[1, 2])).potential.values
    assert np.ptp(A - mesh.points @ [-2, 1]) < 1e-9


def test_a_net_flux_through_a_wall_goes_into_the_remainder():
    mesh = shapes.block(3, 1, 1)
    x = mesh.centres(2)[mesh.patches["holes"], 0]
    mesh = mesh.with_groups(patches={"cavity": mesh.patches["holes"][x > 2.5]})
    solution = solve(CurlDiv(mesh, normal={"cavity": -3, "x1": 2}))
    assert solution.form.integrate(mesh.chain("x1")) == pytest.approx(18)
    assert solution.remainder.integrate(mesh.chain("cavity")) == pytest.approx(-18)
    assert abs(solution.remainder.d().values).max() < 1e-10
    with pytest.warns(dec.MeshWarning, match="no curl"):
        assert close(solution.potential.d() + solution.remainder, solution.form)


def test_other_schemes_have_a_potential_where_they_are_div_conforming():
    problem = CurlDiv(shapes.block(3, 1), curl=[0, 0, 2], normal=["-y", "x", "0"])
    assert is_curl(schemes.solve(problem, "hodge-dirac", conforming="div"))
    with pytest.raises(dec.DataError, match="curl-conforming"):
        schemes.solve(problem).potential  # noqa: B018


def test_the_gauged_system_yields_to_conjugate_gradients_but_slowly():
    problem = CurlDiv(dec.meshes.box((5, 5, 5)), curl=["-y", "x", "0"])
    fast, slow = (solve(problem, gauge=gauge, solver="cg") for gauge in ("none", "tree"))
    assert close(fast.form, slow.form)
    assert slow.report["solver"]["steps"] > 3 * fast.report["solver"]["steps"]


@pytest.mark.parametrize("dim", [2, 3])
def test_conjugate_gradients_take_the_gauged_system_of_a_higher_order(dim):
    u = ["x + 2*y", "3*x", "y"][:dim]
    problem = schemes.manufactured(dec.meshes.box((2,) * dim), u)
    assert solve(problem, order=2, gauge="tree", solver="cg").error(u) < 1e-8


@GAUGES
def test_a_mesh_with_no_interior_edge(gauge):
    """Remark 6.3, at its extreme."""
    mesh = dec.Mesh(np.vstack([np.zeros(3), np.eye(3)]), [[0, 1, 2, 3]])
    assert solve(CurlDiv(mesh, normal=[1, 2, 3]), gauge=gauge).error([1, 2, 3]) < 1e-12


def test_bad_options_are_refused():
    mesh = dec.meshes.box((2, 2, 2))
    for options, message in [
        ({"gauge": "trees"}, "Did you mean 'tree'"),
        ({"tree": "random"}, "or be a seed"),
        ({"tree": True}, "whole number"),
        ({"tree": spanning_tree(mesh.refine())}, "another mesh"),
        ({"tree": spanning_tree(mesh, "x0")}, r"other facets \(8\)"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            solve(CurlDiv(mesh), **options)
