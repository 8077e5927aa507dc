import numpy as np
import pytest
from hypothesis import given

import dec
import topology
from dec.testing import domains
from dec.testing.shapes import moore, product, sphere
from tests import shapes
from tests.strategies import generators
from tests.topology import known
from topology import HomologyClass

both_methods = pytest.mark.parametrize("method", known.METHODS)


def check_classes(H, rng, scale=1):
    """A combination of generators and a boundary has those multiples, and the rest is filled."""
    K = H.complex
    for k, (rank, orders) in enumerate(zip(H.betti, H.torsion, strict=True)):
        multiples = [scale * q + 1 for q in rng.integers(-9, 9, rank + len(orders)).tolist()]
        terms = zip(multiples, H.cycles(k) + H.torsion_cycles(k), strict=True)
        boundary = scale * dec.Chain(K, k + 1, rng.integers(-9, 9, K.size(k + 1))).boundary()
        residues = tuple(q % m for q, m in zip(multiples[rank:], orders, strict=True))
        found = H.classify(sum((q * c for q, c in terms), boundary))
        assert found == (tuple(multiples[:rank]), residues)
        assert all(type(q) is int for q in found.free + found.torsion)

        cycle = sum((m * c for m, c in zip(orders, H.torsion_cycles(k), strict=True)), boundary)
        filling = H.fill(cycle)
        assert filling.coefficients.dtype.kind != "f"
        assert H.pair.mask(k)[(filling.boundary() - cycle).support].all()


@both_methods
@given(known.spaces, generators)
def test_classes_are_read_back_and_boundaries_filled(method, K, rng):
    check_classes(topology.homology(K, method=method), rng, 2 ** int(rng.choice([0, 58, 70])))


@both_methods
@given(known.pairs(), generators)
def test_so_are_relative_ones(method, pair, rng):
    check_classes(topology.homology(*pair, method), rng)


@given(domains(), generators)
def test_classes_of_a_mesh_are_in_the_bases_that_it_shows(domain, rng):
    check_classes(topology.homology(domain[0], relative=bool(rng.integers(2))), rng)


def test_fillings_are_found_where_the_sweep_stalls():
    H = topology.homology(shapes.renumbered(shapes.trefoil_complement(), 1))
    check_classes(H, np.random.default_rng(0))


@both_methods
def test_classes_and_fillings_past_64_bits_are_exact(method):
    # ∂(edge i) = vertex (i + 1) - 3 vertex i, and the last edge has only -3 vertex 49.
    K = dec.CochainComplex([np.eye(50, k=1, dtype=int) - 3 * np.eye(50, dtype=int)])
    H, first = topology.homology(K, method=method), dec.Chain.on(K, 0, [0], 1)
    assert H.torsion == ((3**50,), ())
    assert H.classify(3**49 * first)
    assert H.fill(3**50 * first).values.tolist() == [-(3 ** (49 - i)) for i in range(50)]
    check_classes(H, np.random.default_rng(0))


@both_methods
def test_generators_stay_short_beside_huge_torsion(method):
    facets = known.sum_complex(23, (0, 1, 5))
    for K in map(dec.SimplicialComplex, (facets, facets[3:], [*facets, (0, 1, 2), (0, 1, 3)])):
        H = topology.homology(K, method=method)
        check_classes(H, np.random.default_rng(0))
        for term in (*H.cycles(1), *H.torsion_cycles(1), *H.cocycles(2)):
            assert abs(term.coefficients).max() < 2**16


@both_methods
def test_the_rim_of_a_moore_space_has_its_order(method):
    K = dec.SimplicialComplex(moore(6))
    H, rim = topology.homology(K, method=method), known.loop(K, [0, 1, 2])
    assert [n for n in range(13) if not H.classify(n * rim)] == [0, 6, 12]
    assert H.classify(1.0 * rim) == H.classify(rim)
    assert H.fill(6.0 * 2**70 * rim).boundary() == 6 * 2**70 * rim
    with pytest.raises(dec.DataError, match=r"class in H_1 is 3 torsion_cycles\[0\]"):
        H.fill(3 * rim)
    with pytest.raises(dec.DataError, match="do not tell a torsion class"):
        H.classify(rim / 2)


def rectangle(left, right):
    return [
        [left, 0.3, 0.4],
        [right, 0.4, 1.1],
        [right, 2.6, 2.5],
        [left, 2.7, 1],
        [left, 0.3, 0.4],
    ]


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-6, 0), (1, 1e6)])
def test_a_polyline_has_its_winding_numbers(scale, shift):
    mesh = shapes.moved(shapes.renumbered(shapes.block(3, 2), 3), lambda p: scale * p + shift)
    H = topology.homology(mesh)

    def path(points):
        return mesh.path(scale * np.array(points) + shift)

    assert H.classify(path(rectangle(0.3, 2.4))) == ((1, 0), ())
    assert H.classify(path(2 * rectangle(4.3, 0.2))) == ((-2, -2), ())
    flat = path(rectangle(2.2, 2.9))
    assert H.fill(flat).boundary().values == pytest.approx(flat.values, abs=1e-7)
    with pytest.raises(dec.DataError, match=r"not a cycle.*stays in the mesh"):
        H.classify(path(rectangle(0.3, 1.5)))


def test_so_has_a_long_one_far_from_the_origin():
    mesh, t = shapes.moved(shapes.ring(2), lambda p: p + 1e8), np.linspace(0, 6 * np.pi, 5001)
    coil = np.column_stack([1.5 * np.cos(t), 1.5 * np.sin(t), 0.5 + 0.3 * np.sin(7 * t / 3)])
    assert topology.homology(mesh).classify(mesh.path(coil + 1e8)).free == (3,)


def test_a_polyline_between_electrodes_has_a_relative_class():
    box = dec.meshes.box((3, 3))
    H = topology.homology(box, ["x0", "x1"])
    assert H.classify(box.path([[0, 0.1], [0.5, 0.9], [1, 0.4]])).free in [(1,), (-1,)]
    arch = box.path([[0, 0.1], [0.5, 0.45], [0, 0.8]])
    left = H.fill(arch).boundary() - arch
    # The path is a cycle only up to rounding, and no boundary can come much nearer than that.
    defect = abs(arch.boundary().values[~H.pair.mask(0)]).sum()
    assert abs(left.values[~H.pair.mask(1)]).max() < defect + 1e-11 < 1e-7


def test_a_class_reads_as_a_sum():
    assert str(HomologyClass((-1, 0, -2), (1,))) == "-cycles[0] - 2 cycles[2] + torsion_cycles[0]"
    assert str(HomologyClass((0,), (0,))) == "0"
    assert not HomologyClass((0,), (0,))


def test_what_is_no_cycle_is_named():
    K = dec.SimplicialComplex(sphere(1))
    H = topology.homology(K)
    for given_, message in [
        ([1, -1, 1], "must be a Chain"),
        (H.cocycles(1)[0], "not Cochain"),
        (dec.Chain(K, 1, [0, 0, 1]), "not a cycle: its boundary has 2 cells, first the 0-cell 1"),
        (dec.Chain(dec.SimplicialComplex([[0, 1]]), 1, [0]), "another complex"),
        (H.cycles(1)[0] / 2, r"no integer class: cocycles\(1\)\[0\] is 0.5"),
        (H.cycles(1)[0] * 1e-5, "no integer class"),
    ]:
        for use in H.classify, H.fill:
            with pytest.raises(dec.DataError, match=message):
                use(given_)


@both_methods
def test_an_empty_complex_has_no_homology(method):
    triangle = dec.SimplicialComplex([[0, 1, 2]])
    for space, relative in [
        (dec.SimplicialComplex([]), None),
        (dec.SimplicialComplex([]), True),
        (dec.CubicalComplex(np.zeros((2, 0), bool)), True),
        (triangle, triangle),
    ]:
        H = topology.homology(space, relative, method)
        assert not any(H.betti + H.betti_mod(2) + H.torsion + H.cotorsion)
        for k in range(-1, 4):
            zero = dec.Chain.on(H.complex, k, [], 0)
            assert H.classify(zero) == ((), ())
            assert H.fill(zero) == dec.Chain.on(H.complex, k + 1, [], 0)
            assert topology.induced_map(H, H, k).shape == (0, 0)


def test_a_method_that_gives_only_the_free_part_has_the_rest_supplied(monkeypatch):
    def plain(K):
        H = topology.homology(K, method="integer-qr")
        return topology.Homology(K, H.betti, H.torsion, H.bases)

    monkeypatch.setitem(dec.plugins._registry["homology"], "plain", plain)
    K = dec.SimplicialComplex(product(shapes.PROJECTIVE_PLANE, sphere(1)))
    H = topology.homology(K, dec.SimplicialComplex([[0]]), "plain")
    check_classes(H, np.random.default_rng(0))
