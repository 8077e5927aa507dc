"""The laws of a Hodge star.

The subject is a function `(mesh, k)` or `(mesh, k, material)`. It returns the matrix of an inner
product of k-cochains, dense or sparse. A star of the second sort must do without the material too.
"""

import inspect
from collections.abc import Callable
from math import factorial
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st
from scipy import sparse

from dec.arrays import Array, Sparse, subsets
from dec.mesh.mesh import Mesh
from dec.testing import shapes
from dec.testing.demands import require, require_close, require_positive, require_symmetric
from dec.testing.running import Case, for_each, law
from dec.testing.strategies.algebra import seeds
from dec.testing.strategies.calculus import materials
from dec.testing.strategies.geometry import meshes

Star: TypeAlias = Callable[..., Any]

_MESHES = meshes(handles=(0, 1), cavities=(0, 1))


def _in_each_degree(case: Case, mesh: Mesh, check: Callable[[int], None]) -> None:
    for_each(case, "k", range(mesh.dim + 1), check)


def _matrix(star: Star, mesh: Mesh, k: int, *material: Any) -> Sparse:
    M: Sparse = sparse.csr_array(star(mesh, k, *material)).astype(float)
    size = mesh.complex.size(k)
    require(M.shape == (size, size), f"the star has the shape {M.shape}, for {size} simplices.")
    return M


def _constants(mesh: Mesh, k: int) -> Array:
    """The integrals of the forms dx_i∧dx_j∧… over the k-simplices, with a column for each form."""
    edges = np.diff(mesh.points[mesh.complex.simplices(k)], axis=1)
    minors = [np.linalg.det(edges[:, :, axes]) for axes in subsets(mesh.dim, k)]
    return np.asarray(np.column_stack(minors) / factorial(k))


def _volume(mesh: Mesh) -> float:
    return float(abs(_constants(mesh, mesh.dim)).sum())


def _with_material(star: Star, case: Case) -> Star:
    """The star as a function of three arguments. A switch or a word is no material."""
    parameters = inspect.signature(star).parameters
    if "material" in parameters:
        return lambda mesh, k, A: star(mesh, k, material=A)
    third = list(parameters.values())[2:3]
    if not any(p.kind < p.KEYWORD_ONLY and not isinstance(p.default, bool | str) for p in third):
        case.decline("the star takes no material.")
    return star


@law("star")
def symmetric(star: Star, case: Case) -> None:
    """The matrix is symmetric."""
    mesh = case.draw("mesh", _MESHES)
    _in_each_degree(case, mesh, lambda k: require_symmetric("the star", _matrix(star, mesh, k)))


@law("star")
def positive(star: Star, case: Case) -> None:
    """The matrix is positive definite."""
    mesh = case.draw("mesh", _MESHES)
    _in_each_degree(case, mesh, lambda k: require_positive("the star", _matrix(star, mesh, k)))


@law("star")
def exact_on_constants(star: Star, case: Case) -> None:
    """The product of two constant forms is their product in L2."""
    mesh = case.draw("mesh", _MESHES)

    def check(k: int) -> None:
        C = _constants(mesh, k)
        products = C.T @ _matrix(star, mesh, k) @ C / _volume(mesh)
        require_close("the mean product of the constant forms", products, np.eye(len(products)))

    _in_each_degree(case, mesh, check)


@law("star")
def material(star: Star, case: Case) -> None:
    """With a constant material A, the product of two constant vector fields is ∫ a·Ab.

    They are the 1-forms, and in 3D the 2-forms too.
    """
    weighted, mesh = _with_material(star, case), case.draw("mesh", _MESHES)
    A = case.draw("material", materials(mesh.dim, ("scalar", "tensor")))

    def check(k: int) -> None:
        # A flux vector has the components of dy∧dz, dz∧dx and dx∧dy.
        C = _constants(mesh, 1) if k == 1 else _constants(mesh, 2)[:, ::-1] * [1, -1, 1]
        products = C.T @ _matrix(weighted, mesh, k, A) @ C / _volume(mesh)
        expected = np.dot(A, np.eye(mesh.dim))
        require_close("the mean product of the constant fields", products, expected)

    for_each(case, "k", range(1, mesh.dim), check)


@law("star")
def numbering(star: Star, case: Case) -> None:
    """Renumbering the mesh only permutes the matrix, with the signs of the new orientations."""
    mesh = case.draw("mesh", _MESHES)
    other = shapes.renumbered(mesh, case.draw("seed", seeds))
    case.show("renumbered", other)
    new = (mesh.points[:, None] == other.points).all(axis=2).argmax(axis=1)

    def check(k: int) -> None:
        at = other.complex.index(new[mesh.complex.simplices(k)])
        signs = np.sign((_constants(mesh, k) * _constants(other, k)[at]).sum(axis=1))
        carried = np.outer(signs, signs) * _matrix(star, other, k)[at][:, at].toarray()
        require_close("the renumbered star", carried, _matrix(star, mesh, k).toarray())

    _in_each_degree(case, mesh, check)


@law("star")
def motions(star: Star, case: Case) -> None:
    """Shifts, turns and reflections of the mesh leave the matrix as it is."""
    mesh = case.draw("mesh", _MESHES)
    rng = np.random.default_rng(case.draw("seed", seeds))
    turn = np.linalg.qr(rng.normal(size=(mesh.dim, mesh.dim)))[0] * rng.choice([-1, 1], mesh.dim)
    other = shapes.moved(mesh, lambda points: points @ turn + 7)
    case.show("moved", other)

    def check(k: int) -> None:
        after, before = (_matrix(star, m, k).toarray() for m in (other, mesh))
        require_close("the star of the moved mesh", after, before, 1e-8)

    _in_each_degree(case, mesh, check)


@law("star")
def units(star: Star, case: Case) -> None:
    """Lengths s times as great make the matrix s^(n - 2k) times as great."""
    mesh, s = case.draw("mesh", _MESHES), case.draw("s", st.sampled_from((2, 1e-6, 1e6)))
    other = shapes.moved(mesh, lambda points: s * points)

    def check(k: int) -> None:
        scaled, M = (_matrix(star, m, k).toarray() for m in (other, mesh))
        require_close("the star over that factor", scaled / s ** (mesh.dim - 2.0 * k), M, 1e-8)

    _in_each_degree(case, mesh, check)
