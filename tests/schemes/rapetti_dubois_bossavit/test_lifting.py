import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.testing import domains, forms
from dec.testing.strategies.calculus import sequences
from schemes.rapetti_dubois_bossavit import boundary_potential
from tests import shapes
from tests.strategies import seeds
from topology.trees.belted import spanning_tree


@given(domains(), st.none() | seeds, st.sampled_from([True, ["x0", "y0"]]), st.data())
def test_one_potential_has_the_normal_trace_and_vanishes_on_the_belted_tree(
    domain, seed, part, data
):
    """Propositions 6.1 and 7.1, for several walls of any genus."""
    mesh, n = domain[0], domain[0].dim
    order, family = data.draw(st.sampled_from([s for s in sequences(n) if s[0] < 3]))
    V, tree = (
        dec.DeRham(mesh, order, family, part, conforming="div"),
        spanning_tree(mesh, part, seed=seed),
    )
    g = data.draw(forms(V.unconstrained, n - 2)).d().trace(part)
    p = boundary_potential(V, g, tree)
    assert np.allclose(p.d().trace(part).values, g.values, atol=1e-10)
    assert not p.values[V.pair.kept(n - 2)].any()
    if n == 3:
        belted = np.r_[tree.boundary_edges, tree.belts]
        assert not p.values[belted].any()
        # The other edges are as many as the independent fluxes, so no second potential exists.
        closed_walls = 1 + domain[1][2] if part is True else 0
        assert mesh.pair(part).mask(1).sum() - len(belted) == len(tree.facets) - closed_walls


def test_the_normal_data_may_be_a_scalar_on_patches():
    mesh = shapes.block(3, 2)
    û = boundary_potential(dec.DeRham(mesh), {"x0": -2, "x1": 2}).d()
    fluxes = [û.integrate(mesh.chain(name)) for name in ("x0", "x1", "y0", "holes")]
    assert fluxes == pytest.approx([-18, 18, 0, 0])


def test_a_net_flux_through_a_wall_has_no_potential():
    V = dec.DeRham(shapes.block(3, 0, 1))
    with pytest.raises(dec.DataError, match=r"net flux through the wall .* is -6,"):
        boundary_potential(V, {"holes": -1})
    with pytest.warns(dec.MeshWarning, match="is 6e-06,"):
        boundary_potential(V, {"x0": -1, "x1": 1, "holes": 1e-6})


def test_data_beyond_the_essential_part_is_refused():
    V = dec.DeRham(dec.meshes.box((1, 1, 1)), essential="x0")
    with pytest.raises(dec.DataError, match="beyond the essential part"):
        boundary_potential(V, V.unconstrained.interpolate(2, [1, 0, 0]).trace())


def test_a_space_with_no_normal_traces_is_refused():
    for V in dec.DeRham(dec.meshes.box((2, 2))), dec.meshes.box((2, 2, 2)):
        with pytest.raises(dec.DataError, match="conforming='div'"):
            boundary_potential(V, 0)
