"""The strategies give what they say, shrink to a few cells, and print as code."""

import re

import numpy as np
import pytest
import sympy
from hypothesis import find, given, settings
from sympy.matrices.normalforms import invariant_factors

import dec
from dec import testing
from dec.testing import code, shapes

SEARCH = settings(max_examples=200, derandomize=True, phases=("generate", "shrink"))


def rebuilt(text):
    return eval(text, {"dec": dec, "np": np})


def traits(value):
    """All that tells two objects apart, as plain data."""
    match value:
        case dec.Mesh():
            groups = [{n: m.tolist() for n, m in g.items()} for g in (value.regions, value.patches)]
            shape = value.points if value.has_coordinates else value.volumes(1).round(12)
            return shape.tolist(), value.cells.tolist(), groups, traits(value.complex)
        case dec.DeRham():
            options = value.order, value.family, value.conforming, value.metric
            return traits(value.mesh), options, value.essential.tolist()
        case dec.CochainComplex():
            return type(value), value.sizes, [value.d(k).toarray().tolist() for k in range(5)]
        case dec.Form():
            return traits(value.space), value.degree, value.values.tolist()
        case dec.Chain() | dec.Cochain():
            return type(value), traits(value.complex), value.degree, value.values.tolist()
        case tuple():
            return type(value), list(map(traits, value))
    return value


def ranks(K):
    return [
        np.linalg.matrix_rank(K.d(k).toarray()) if K.d(k).nnz else 0 for k in range(-1, K.dim + 1)
    ]


@given(testing.known_complexes().filter(lambda known: max(known.complex.sizes) < 45))
def test_known_homology_is_that_of_sympys_smith_form(known):
    K = known.complex
    factors = [
        [abs(m) for m in invariant_factors(sympy.Matrix(K.d(k).toarray())) if m]
        if K.d(k).nnz
        else []
        for k in range(-1, K.dim + 1)
    ]
    assert known.betti == tuple(n - len(factors[k] + factors[k + 1]) for k, n in enumerate(K.sizes))
    assert known.torsion == tuple(tuple(m for m in row if m > 1) for row in factors[1:])


@given(testing.domains(handles=(0, 1), cavities=(0, 1), patches=False))
def test_known_betti_numbers_are_those_of_the_ranks_and_no_cell_is_inverted(domain):
    mesh, r = domain.mesh, ranks(domain.mesh.complex)
    assert domain.betti == tuple(n - r[k] - r[k + 1] for k, n in enumerate(mesh.complex.sizes))
    signs = np.sign(np.linalg.det(np.diff(mesh.corners(), axis=1)))
    assert abs(mesh.complex.boundary(mesh.dim) @ signs).max() == 1


@given(testing.materials(3))
def test_materials_are_positive(material):
    M = dec.DeRham(shapes.simplex(3)).mass(1, material).toarray()
    assert np.linalg.eigvalsh(M)[0] > 0


@pytest.mark.parametrize(
    ("options", "cells"),
    [
        ({}, 1),
        ({"handles": (1, 2)}, 6),
        ({"dims": (3,), "handles": (1, 2)}, 9),
        ({"dims": (3,), "cavities": (1, 2)}, 12),
    ],
)
def test_a_mesh_shrinks_to_the_fewest_cells(options, cells):
    """The search fails first on a large mesh, and then on any."""
    sizes = []

    def fails(mesh):
        sizes.append(len(mesh.cells))
        return max(sizes) > 12

    mesh = find(testing.meshes(**options), fails, settings=SEARCH)
    assert len(mesh.cells) == cells
    assert not (mesh.points % 1).any()


def test_torsion_shrinks_to_the_projective_plane_or_to_one_entry():
    for kind, sizes in ("simplicial", (6, 15, 10)), ("matrices", (2, 1)):
        known = find(testing.known_complexes(kind), lambda k: any(k.torsion), settings=SEARCH)
        assert known.complex.sizes == sizes


@pytest.mark.parametrize("cuts", [3, 12])
def test_a_cochain_shrinks_to_the_cell_that_matters(cuts):
    K = dec.meshes.box((cuts, cuts)).complex
    cell = K.size(1) // 2
    w = find(testing.cochains(K, 1), lambda w: w.values[cell] != 0, settings=SEARCH)
    assert cell in w.support
    assert len(w.support) <= 1


def test_a_polynomial_form_shrinks_to_one_term():
    ω = find(testing.polynomial_forms(2, 1), lambda ω: ω.d().components, settings=SEARCH)
    assert sum(len(f.as_ordered_terms()) for f in ω.components.values()) == 1


@pytest.mark.parametrize(
    "strategy",
    [
        testing.complexes(),
        testing.known_complexes(),
        testing.chains(),
        testing.cochains(),
        testing.boxes(),
        testing.domains(),
        testing.meshes(),
        testing.spaces(essential=(True,), max_order=2),
        testing.forms(),
        testing.polynomial_forms(2),
        testing.materials(),
    ],
    ids=lambda strategy: repr(strategy).partition("(")[0],
)
def test_hypothesis_prints_a_failure_as_code_that_rebuilds_it(strategy):
    seen = []

    @settings(SEARCH, phases=["generate"])
    @given(strategy)
    def fails(value):
        seen.append(value)
        assert len(seen) < 4

    with pytest.raises(AssertionError) as caught:
        fails()
    (printed,) = re.findall(r"(?s)value=(.*),\n\)", caught.value.__notes__[0])
    assert traits(rebuilt(printed)) == traits(seen[-1])


SQUARE = dec.meshes.box((2, 2)).with_groups({'it\'s, "a"\0\n name': [0, 3]})


@pytest.mark.parametrize(
    "value",
    [
        dec.meshes.box((3, 2), (True, False)),
        dec.Mesh.from_edge_lengths(shapes.PROJECTIVE_PLANE, np.ones(15)),
        dec.DeRham(SQUARE, 2, "full", "x0", conforming="div").interpolate(1, ["x/3", 1]),
        dec.DeRham(SQUARE, metric="barycentric"),
        dec.CubicalComplex([[True, False], [True, True]]),
        dec.Subcomplex(SQUARE.complex, SQUARE.complex.closure(2, [1])),
        dec.CochainComplex([np.zeros((0, 2)), np.zeros((1, 0))]),
        dec.Chain(dec.SimplicialComplex([[7, 3, 9], [1, 3], [5]]), 1, [2**70, 0, -1, 0]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_code_rebuilds_what_no_strategy_draws(value):
    assert traits(rebuilt(code(value))) == traits(value)
    assert len(repr(value)) < 130


def test_a_large_mesh_is_not_written_out():
    mesh = dec.meshes.box((60, 60))
    assert code(mesh) == repr(mesh)


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        (testing.domains((4,)), "use boxes"),
        (testing.materials(2, "tensors"), "Did you mean 'tensor'"),
        (testing.chains(SQUARE), "mesh.complex"),
        (testing.forms(SQUARE), r"dec.DeRham\(mesh\)"),
    ],
)
def test_misuse_is_named(strategy, message):
    with pytest.raises(dec.DataError, match=message):
        find(strategy, bool)
