import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.mesh import geometry
from dec.testing import domains
from tests import shapes
from tests.strategies import seeds
from topology import cuts, homology, vertex_loops
from topology.cycles.descriptions import measure
from topology.generators import hypersurfaces


def crossings(mesh, cut, loop, rng):
    """How often a loop crosses a cut along its normal, from the geometry of a copy just inside."""
    K, n, total = mesh.complex, mesh.dim, 0
    cells, corners = K.cell_faces(0), mesh.corners(n - 1, cut.support)
    normals = geometry.multivectors(corners) @ geometry.flux_components(n).T
    normals, centres = dict(zip(cut.support, normals, strict=True)), mesh.centres()
    facet_centres, values, sides = mesh.centres(n - 1), cut.values, K.boundary(n)
    for vertices in vertex_loops(loop):
        holders = [
            rng.choice(np.flatnonzero(np.isin(cells, edge).sum(axis=1) == 2))
            for edge in np.c_[vertices[:-1], vertices[1:]]
        ]
        for vertex, a, b in zip(vertices[1:], holders, np.roll(holders, -1), strict=True):
            # From the cell of one edge to that of the next, through the cells at their vertex.
            sums, todo = {a: 0}, [a]
            while b not in sums:
                cell = todo.pop()
                for f in K.cell_faces(n - 1)[cell]:
                    for other in sides.indices[sides.indptr[f] : sides.indptr[f + 1]]:
                        if other not in sums and vertex in cells[other]:
                            way = normals.get(f, np.zeros(n)) @ (facet_centres[f] - centres[cell])
                            sums[other] = sums[cell] + values[f] * np.sign(way)
                            todo.append(other)
            total += sums[b]
    return total


def assert_dual_to_the_loops(mesh):
    found, loops, rng = cuts(mesh), homology(mesh).cycles(1), np.random.default_rng(0)
    rim = mesh.complex.closure(mesh.dim - 1, mesh.boundary_facets)[mesh.dim - 2]
    assert all(rim[cut.boundary().support].all() for cut in found)
    table = [[crossings(mesh, cut, loop, rng) for loop in loops] for cut in found]
    assert table == np.eye(len(loops)).tolist()
    return found


@given(domains())
def test_each_cut_is_crossed_by_its_own_loop_alone(domain):
    assert_dual_to_the_loops(domain[0])


@pytest.mark.parametrize("dim", [2, 3])
@given(seeds, st.sampled_from([1e-9, 1, 1e9]))
def test_a_ring_is_cut_in_its_cross_section(dim, seed, scale):
    mesh = shapes.moved(shapes.renumbered(shapes.ring(2, dim), seed), lambda p: scale * (p + 100))
    (cut,) = cuts(mesh)
    assert measure(mesh, cut) / scale ** (dim - 1) == pytest.approx(1)


def test_in_a_large_mesh_the_cut_finds_the_neck():
    mask = np.ones((30, 30, 6), bool)
    mask[8:22, 8:22] = False
    mask[12:18, :6] = mask[12:18, :8, 3:] = False
    mesh = shapes.renumbered(shapes.voxels(mask), 0)
    assert len(mesh.cells) > hypersurfaces._EXACT_CELLS
    (cut,) = assert_dual_to_the_loops(mesh)
    assert measure(mesh, cut) == pytest.approx(2 * 3)


def test_a_knot_is_spanned_by_a_surface():
    mesh = shapes.renumbered(shapes.trefoil_complement(), 0)
    assert len(assert_dual_to_the_loops(mesh)) == 1


def test_linked_tunnels_and_linked_rings():
    rings = np.zeros((9, 7, 7), bool)
    rings[1:6, 1:6, 3], rings[2:5, 2:5, 3] = True, False
    other = np.roll(rings.transpose(0, 2, 1), 2, axis=0)
    assert len(assert_dual_to_the_loops(shapes.voxels(~(rings | other)))) == 2
    apart = shapes.voxels(rings | other)
    assert [measure(apart, cut) for cut in assert_dual_to_the_loops(apart)] == pytest.approx([1, 1])


def test_a_closed_surface_is_cut_along_loops():
    found = cuts(shapes.ring(1).boundary())
    assert [len(cut.boundary().support) for cut in found] == [0, 0]
    assert all(len(cut.support) for cut in found)


def test_what_is_no_oriented_manifold_is_refused():
    band = [[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)]
    with pytest.raises(dec.MeshError, match="one-sided"):
        cuts(dec.Mesh(np.random.default_rng(0).random((5, 3)), band))
    with pytest.raises(dec.MeshError, match="not a manifold"):
        cuts(shapes.voxels(np.eye(2, dtype=bool)))
    with pytest.raises(dec.DataError, match="needs a Mesh"):
        cuts(dec.SimplicialComplex(band))


def test_clusters_that_go_round_holes_and_miss_a_body_keep_the_class(monkeypatch):
    for name in "_EXACT_CELLS", "_CLUSTERS", "_CLUSTERS_FOR_A_CYCLE":
        monkeypatch.setattr(hypersurfaces, name, 1 if name == "_CLUSTERS" else 0)
    mask = np.ones((9, 3, 2), bool)
    mask[1::2, 1] = mask[5] = False
    assert len(assert_dual_to_the_loops(shapes.renumbered(shapes.voxels(mask), 0))) == 3
