"""Results are values: they pickle after any use, and a copy works beside its original."""

import multiprocessing
import pickle

import pytest

import dec
import schemes
import topology


def copy(thing):
    return pickle.loads(pickle.dumps(thing))


def solved(material):
    return schemes.solve(schemes.CurlDiv(dec.meshes.ring(1), [0, 0, "x"], material=material))


@pytest.mark.parametrize("order", [1, 2])
def test_a_form_leaves_its_set_ups_behind(order):
    V = dec.DeRham(dec.meshes.disk(2, holes=1).refine(), order, essential=True)
    [h] = topology.harmonic_forms(V, 1)
    twin = copy(h)
    assert V.setups
    assert not twin.space.setups
    assert not twin.values.flags.writeable
    assert twin.inner(h) == pytest.approx(h.norm() ** 2)
    assert (twin - h).norm() == 0


def test_a_copy_of_homology_pairs_with_the_original():
    H = topology.homology(dec.meshes.ring(1))
    assert copy(H).cocycles(1)[0](H.cycles(1)[0]) == copy(H).cocycles(1)[0](H.cycles(1)[0]) == 1


def test_problems_solutions_and_certificates():
    solution = solved("1 + x^2")
    certificate = schemes.certify(solution.problem)
    assert copy(solution).report == solution.report
    assert schemes.solve(copy(solution.problem)).energy == pytest.approx(solution.energy)
    assert repr(copy(certificate)) == repr(certificate)


def test_a_pool_returns_solutions():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        problem = schemes.CurlDiv(dec.meshes.box((3, 3)), curl=1)
        one, two = pool.map(schemes.solve, [problem, problem.replace(material=2)])
    assert two.energy == pytest.approx(2 * one.energy)
    assert one.energy == pytest.approx(schemes.solve(problem).energy)


def test_a_problem_refuses_assignment():
    with pytest.raises(dec.DataError, match=r"replace\(material="):
        schemes.CurlDiv(dec.meshes.box((2, 2))).material = 2
