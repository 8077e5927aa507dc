"""The laws of a Hodge star.

The subject is a function `(mesh, k)` or `(mesh, k, material)`. It returns the matrix of an inner
product of k-cochains, dense or sparse. A star of the second sort must do without the material too.
"""

from collections.abc import Callable
from math import factorial
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st
from scipy import sparse

from dec import plugins
from dec.arrays import Array, Sparse, subsets
from dec.mesh.mesh import Mesh
from dec.testing import shapes
from dec.testing.demands import require, require_close, require_positive, require_symmetric
from dec.testing.running import Case, law
from dec.testing.strategies.algebra import seeds
from dec.testing.strategies.calculus import materials
from dec.testing.strategies.geometry import meshes

Star: TypeAlias = Callable[..., Any]

_MESHES = meshes(handles=(0, 1), cavities=(0, 1))


def _mesh_and_degree(case: Case) -> tuple[Mesh, int]:
    mesh = case.draw("mesh", _MESHES)
    return mesh, case.draw("k", st.integers(0, mesh.dim))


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


@law("star")
def symmetric(star: Star, case: Case) -> None:
    """The matrix is symmetric."""
    require_symmetric("the star", _matrix(star, *_mesh_and_degree(case)))


@law("star")
def positive(star: Star, case: Case) -> None:
    """The matrix is positive definite."""
    require_positive("the star", _matrix(star, *_mesh_and_degree(case)))


@law("star")
def exact_on_constants(star: Star, case: Case) -> None:
    """The product of two constant forms is their product in L2."""
    mesh, k = _mesh_and_degree(case)
    C = _constants(mesh, k)
    products = C.T @ _matrix(star, mesh, k) @ C / _volume(mesh)
    require_close("the mean product of the constant forms", products, np.eye(len(products)))


@law("star")
def material(star: Star, case: Case) -> None:
    """With a constant material A, the product of two constant 1-forms is ∫ a·Ab."""
    if plugins.options_of(star, 2) == []:
        case.decline("the star takes no material.")
    mesh = case.draw("mesh", _MESHES)
    A, C = case.draw("material", materials(mesh.dim, ("scalar", "tensor"))), _constants(mesh, 1)
    products = C.T @ _matrix(star, mesh, 1, A) @ C / _volume(mesh)
    require_close("the mean product of the constant forms", products, np.dot(A, np.eye(mesh.dim)))


@law("star")
def numbering(star: Star, case: Case) -> None:
    """Renumbering the mesh only permutes the matrix, with the signs of the new orientations."""
    mesh, k = _mesh_and_degree(case)
    other = shapes.renumbered(mesh, case.draw("seed", seeds))
    case.show("renumbered", other)
    new = (mesh.points[:, None] == other.points).all(axis=2).argmax(axis=1)
    rows = new[mesh.complex.simplices(k)]
    at = other.complex.index(rows)
    signs = np.sign((_constants(mesh, k) * _constants(other, k)[at]).sum(axis=1))
    carried = np.outer(signs, signs) * _matrix(star, other, k)[at][:, at].toarray()
    require_close("the renumbered star", carried, _matrix(star, mesh, k).toarray())


@law("star")
def motions(star: Star, case: Case) -> None:
    """Shifts, turns and reflections of the mesh leave the matrix as it is."""
    mesh, k = _mesh_and_degree(case)
    rng = np.random.default_rng(case.draw("seed", seeds))
    turn = np.linalg.qr(rng.normal(size=(mesh.dim, mesh.dim)))[0] * rng.choice([-1, 1], mesh.dim)
    other = shapes.moved(mesh, lambda points: points @ turn + 7)
    case.show("moved", other)
    after, before = (_matrix(star, m, k).toarray() for m in (other, mesh))
    require_close("the star of the moved mesh", after, before, 1e-8)


@law("star")
def units(star: Star, case: Case) -> None:
    """Lengths s times as great make the matrix s^(n - 2k) times as great."""
    mesh, k = _mesh_and_degree(case)
    s = case.draw("s", st.sampled_from((2, 1e-6, 1e6)))
    scaled = _matrix(star, shapes.moved(mesh, lambda points: s * points), k).toarray()
    expected = _matrix(star, mesh, k).toarray()
    require_close("the star over that factor", scaled / s ** (mesh.dim - 2.0 * k), expected, 1e-8)
