"""The laws of complexes, spaces, stars and solvers catch planted faults, and pass our own."""

from functools import partial

import numpy as np
import pytest
from scipy import sparse

import dec
from dec.solvers import Result
from dec.testing import laws, shapes
from tests.planting import FEW, assert_caught, assert_obeyed, every_law, every_plugin_and_law

MESH = shapes.renumbered(dec.meshes.box((2, 1, 1)), 1)
TRIANGLE = [[-1, 1, 0], [-1, 0, 1], [0, -1, 1]], [[1, -1, 1]]


class UnsignedBoundary(dec.SimplicialComplex):
    def boundary(self, k):
        return abs(super().boundary(k))


class UnsignedCup(dec.CubicalComplex):
    def splittings(self, p, q, cells):
        return [term._replace(sign=1) for term in super().splittings(p, q, cells)]


def with_mass(change):
    class Changed(dec.DeRham):
        def mass(self, k, weight=None):
            return sparse.csr_array(change(super().mass(k, weight).toarray()))

    return Changed(MESH)


def with_interpolation(change):
    class Changed(dec.DeRham):
        def interpolate(self, k, field):
            return change(self, k, field, super().interpolate(k, field))

    return Changed(MESH)


class LumpedAdjoint(dec.DeRham):
    def distributed_mass(self, k):
        return self.star(k, "barycentric")


def galerkin(mesh, k, material=1):
    return dec.DeRham(mesh).mass(k, material).toarray()


def evenly_lumped(mesh, k):
    size = mesh.complex.size(0)
    return galerkin(mesh, k) if k else np.eye(size) * mesh.volumes().sum() / size


def by_vertex_numbers(mesh, k):
    return galerkin(dec.Mesh(mesh.points, mesh.vertex_numbers[mesh.cells]), k)


def transposed(A):
    """LᵀL in place of LLᵀ."""
    root = np.linalg.cholesky(A) if np.ndim(A) else np.sqrt(A)
    return np.dot(root.T, root)


def too_coupled(M):
    return 9 * M - 8 * np.diag(M.diagonal())


def dense(system, tolerance, max_steps):
    inverse = np.linalg.pinv(system.matrix.toarray(), 1e-12, hermitian=True)
    return lambda b, scale=0.0: Result(inverse @ b, [1.0, 0.0])


def jacobi_step(system, tolerance, max_steps):
    return lambda b, scale=0.0: Result(b / system.matrix.diagonal(), [1.0, 0.0])


def one_buffer(system, tolerance, max_steps):
    x, solve = np.zeros(system.matrix.shape[0]), dense(system, tolerance, max_steps)
    return lambda b, scale=0.0: Result(np.add(solve(b).x, 0, out=x), [1.0, 0.0])


def absolute_shift(system, tolerance, max_steps):
    K = system.matrix.toarray()
    inverse = np.linalg.pinv(K + 1e-10 * np.eye(len(K)))
    return lambda b, scale=0.0: Result(inverse @ b, [1.0, 0.0])


FAULTS = {
    "complex": {
        "shapes-chain": [TRIANGLE[0], np.transpose(TRIANGLE[1])],
        "d-twice-is-zero": [TRIANGLE[0], [[1, 1, 1]]],
        "stokes": UnsignedBoundary([[0, 1, 2]]),
        "leibniz": UnsignedCup(np.ones((2, 1), bool)),
    },
    "space": {
        "metric-is-symmetric": with_mass(np.triu),
        "metric-is-positive": with_mass(too_coupled),
        "codifferential-is-adjoint": LumpedAdjoint(MESH),
        "interpolation-commutes": with_interpolation(lambda V, k, f, _: V.project(k, f)),
        "polynomials-are-reproduced": with_interpolation(lambda V, k, f, u: (-1) ** k * u),
        "constants-have-their-norm": with_mass(lambda M: np.diag(M.diagonal())),
    },
    "star": {
        "symmetric": lambda mesh, k: np.triu(galerkin(mesh, k)),
        "positive": lambda mesh, k: too_coupled(galerkin(mesh, k)),
        "exact-on-constants": lambda mesh, k: dec.DeRham(mesh).star(k, "barycentric"),
        "material": lambda mesh, k, A=1: galerkin(mesh, k, transposed(A)),
        "regions": lambda mesh, k, A=1: galerkin(mesh, k, A["left"] if isinstance(A, dict) else A),
        "locality": evenly_lumped,
        "consistency": evenly_lumped,
        "surfaces": lambda mesh, k: galerkin(dec.Mesh(mesh.points[:, : mesh.dim], mesh.cells), k),
        "periodic": by_vertex_numbers,
        "numbering": lambda mesh, k: abs(galerkin(mesh, k)),
        "motions": lambda mesh, k: galerkin(mesh, k) * np.ptp(mesh.points[:, 0]) / mesh.extent,
        "units": lambda mesh, k: galerkin(mesh, k) + 1e-12 * np.eye(mesh.complex.size(k)),
    },
    "solver": {
        "solves": jacobi_step,
        "solves-again": one_buffer,
        "units": absolute_shift,
        "honest-history": jacobi_step,
    },
}


@every_law(*FAULTS)
def test_a_planted_fault_is_caught(law):
    assert_caught(law, FAULTS)


def test_no_kind_of_law_lacks_its_faults():
    from tests.dec.testing.test_residual_laws import FAULTS as OF_RESIDUALS
    from tests.schemes.testing.test_laws import FAULTS as OF_SCHEMES
    from tests.topology.testing.test_laws import FAULTS as OF_TOPOLOGY

    planted = FAULTS | OF_RESIDUALS | OF_TOPOLOGY | OF_SCHEMES
    assert {(law.kind, law.name) for law in laws()} == {(k, n) for k in planted for n in planted[k]}


@every_plugin_and_law("solver")
def test_our_solvers_obey(name, law):
    assert_obeyed(law, name)


@every_law("complex")
def test_our_complexes_obey(law):
    for K in MESH.complex, dec.CubicalComplex(np.ones((2, 1, 2), bool)):
        assert_obeyed(law, K)


@every_law("space")
def test_our_spaces_obey_in_any_unit(law):
    small = shapes.moved(MESH, lambda points: 1e-6 * points)
    for V in dec.DeRham(small), dec.DeRham(dec.meshes.box((2, 1)), 2, "full", conforming="div"):
        assert_obeyed(law, V, 2 * FEW)


@every_law("star")
def test_the_galerkin_star_obeys(law):
    assert_obeyed(law, galerkin)


@pytest.mark.parametrize(
    ("kind", "subject", "declined"),
    [
        ("complex", TRIANGLE, {"stokes", "leibniz"}),
        ("complex", TRIANGLE[:1], {"d-twice-is-zero", "stokes", "leibniz"}),
        ("complex", dec.CochainComplex([np.divide(d, 3) for d in TRIANGLE]), {"leibniz"}),
        (
            "space",
            dec.DeRham(MESH, essential=True),
            {"interpolation-commutes", "polynomials-are-reproduced", "constants-have-their-norm"},
        ),
    ],
)
def test_a_law_that_does_not_apply_is_declined(kind, subject, declined):
    statuses = {law.name: law.run(subject, FEW).status for law in laws(kind)}
    assert statuses == {name: "declined" if name in declined else "passed" for name in statuses}


def test_the_circumcentric_star_is_exact_on_constants_in_the_plane_alone():
    """The circumcentre of an edge is its centroid, and that of a triangle is not."""

    def star(mesh, k):
        return dec.DeRham(mesh).star(k)

    def planar(mesh, k):
        if mesh.dim > 2:
            raise dec.DataError("triangles only.")
        return star(mesh, k)

    by_name = {law.name: law for law in laws("star")}
    assert_obeyed(by_name["exact-on-constants"], planar, 3 * FEW)
    assert by_name["exact-on-constants"].run(star, 100, shrinks=0).status == "failed"
    assert by_name["material"].run(star).message == "the star takes no material."


def test_a_complex_that_skips_its_own_check_gives_the_cell_at_fault():
    class Unsigned(dec.SimplicialComplex):
        def d(self, k):
            return abs(super().d(k))

    (law,) = (law for law in laws("complex") if law.name == "d-twice-is-zero")
    verdict = law.run(Unsigned([[0, 1, 2]]))
    assert "w = dec.Cochain.on(subject, 0, [0], [1])" in verdict.counterexample


def test_one_wrong_sign_in_a_large_complex_is_placed():
    K = dec.meshes.box((30, 30)).complex
    d1 = K.d(1).copy()
    d1.data[3 * 1234] *= -1
    (law,) = (law for law in laws("complex") if law.name == "d-twice-is-zero")
    assert law.run([K.d(0), d1]).message.startswith("(d1 @ d0)[1234, ")


@every_law("star")
def test_a_star_that_is_not_a_number_obeys_no_law(law):
    verdict = law.run(lambda mesh, k, A=1: np.nan * galerkin(mesh, k, A), 1, shrinks=0)
    assert verdict.status == "failed"


@every_law("complex", "space")
def test_a_subject_of_the_wrong_sort_fails_with_advice(law):
    for subject in MESH, [], TRIANGLE[0], [[[1j], [1j]], [[1, 1]]]:
        verdict = law.run(subject)
        assert verdict.status == "failed"
        assert f"is no {law.kind}. Give one" in verdict.message


STAR_LAWS = {law.name: law for law in laws("star")}


@pytest.mark.parametrize("degree", range(4))
def test_a_star_that_is_wrong_in_one_degree_alone_is_caught_with_any_seed(degree):
    def star(mesh, k):
        if k != degree and k % 2:
            raise dec.DataError("not in this degree.")
        return galerkin(mesh, k) * (2 if (mesh.dim, k) == (3, degree) else 1)

    for seed in range(5):
        verdict = STAR_LAWS["exact-on-constants"].run(star, seed=seed, shrinks=0)
        assert f"\nk = {degree}\n" in verdict.counterexample


def test_the_material_of_a_star_is_told_from_its_options_and_tried_on_fluxes():
    def with_option(mesh, k, order=1, material=1):
        return dec.DeRham(mesh, order).mass(k, material)

    for star, status in [
        (lambda mesh, k, lumped=False: galerkin(mesh, k), "declined"),
        (partial(lambda mesh, k, order: with_option(mesh, k, order), order=1), "declined"),
        (partial(with_option, order=1), "passed"),
        (lambda mesh, k, A=1: galerkin(mesh, k, A if k == 1 else 1), "failed"),
    ]:
        assert STAR_LAWS["material"].run(star, shrinks=0).status == status
