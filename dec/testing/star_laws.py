"""The laws of a Hodge star.

The subject is a function `(mesh, k)` or `(mesh, k, material)`. It returns the matrix of an inner
product of k-cochains, dense or sparse. A star of the second sort must do without the material too.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from math import factorial
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st
from scipy import sparse

from dec.arrays.tables import Array, Sparse, subsets
from dec.mesh.mesh import Mesh
from dec.meshes import box
from dec.testing import shapes
from dec.testing.demands import require, require_close, require_positive, require_symmetric
from dec.testing.running import Case, Declined, for_each, law
from dec.testing.strategies.algebra import seeds
from dec.testing.strategies.calculus import materials
from dec.testing.strategies.geometry import meshes

Star: TypeAlias = Callable[..., Any]

_EVEN = meshes(handles=(0, 1), cavities=(0, 1))
_MESHES = _EVEN | _EVEN.map(shapes.graded)


def _in_each_degree(case: Case, mesh: Mesh, check: Callable[[int], None]) -> None:
    for_each(case, "k", range(mesh.dim + 1), check)


def _matrix(star: Star, mesh: Mesh, k: int, *material: Any) -> Sparse:
    M: Sparse = sparse.csr_array(star(mesh, k, *material)).astype(float)
    size = mesh.complex.size(k)
    require(M.shape == (size, size), f"the star has the shape {M.shape}, for {size} simplices.")
    return M


def _constants(mesh: Mesh, k: int) -> Array:
    """The integrals of the forms dx_i∧dx_j∧… over the k-simplices, with a column for each form."""
    edges = np.diff(mesh.corners(k), axis=1)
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
def regions(star: Star, case: Case) -> None:
    """With a number for the material of each region, constant forms have the product ∫ A a·b."""
    weighted, mesh = _with_material(star, case), case.draw("mesh", _MESHES)
    is_left = np.arange(len(mesh.cells)) % 3 == 0
    mesh = mesh.with_groups({"left": is_left, "right": ~is_left})
    A = {"left": case.draw("left", st.integers(2, 9)), "right": 1}
    case.show("with_regions", mesh)
    total = abs(_constants(mesh, mesh.dim))[:, 0] @ np.where(is_left, A["left"], 1)

    def check(k: int) -> None:
        C = _constants(mesh, k)
        products = C.T @ _matrix(weighted, mesh, k, A) @ C / total
        require_close("the weighted mean of the constant forms", products, np.eye(len(products)))

    _in_each_degree(case, mesh, check)


@law("star")
def locality(star: Star, case: Case) -> None:
    """Moving a vertex changes no product of two simplices that lie two cells or more from it."""
    n = case.draw("dim", st.integers(2, 3))
    mesh = shapes.graded(box((5, 2, 2)[:n]))
    mesh = shapes.renumbered(mesh, case.draw("seed", seeds))
    is_corner = (mesh.points == 0).all(axis=1)
    other = shapes.moved(mesh, lambda points: points - 0.05 * is_corner[:, None])
    case.show("mesh", mesh)
    case.show("changed", other)
    is_far = mesh.points[:, 0] > np.unique(mesh.points[:, 0])[2]

    def check(k: int) -> None:
        far = np.flatnonzero(is_far[mesh.complex.simplices(k)].all(axis=1))
        after, before = (_matrix(star, m, k)[far][:, far].toarray() for m in (other, mesh))
        require_close("the far part of the star", after, before)

    _in_each_degree(case, mesh, check)


@law("star")
def consistency(star: Star, case: Case) -> None:
    """On a fine graded mesh, a smooth form has nearly its L2 norm, with a smooth material too."""
    n = case.draw("dim", st.integers(2, 3))
    mesh = shapes.graded(box((12, 4, 4)[:n]))
    case.show("mesh", mesh)
    # The form is (1 + 6x) dx_I, where I has the last k axes.
    x, volumes = mesh.centres()[:, 0], abs(_constants(mesh, n))[:, 0]

    def check(k: int) -> None:
        u = _constants(mesh, k)[:, -1] * (1 + 6 * mesh.centres(k)[:, 0])
        found, exact = u @ _matrix(star, mesh, k) @ u, volumes @ (1 + 6 * x) ** 2
        require_close("the squared norm", found, exact, 0.03)
        with suppress(Declined):
            found = u @ _matrix(_with_material(star, case), mesh, k, "1 + 9*x") @ u
            exact = volumes @ ((1 + 9 * x) * (1 + 6 * x) ** 2)
            require_close("the squared norm with the material 1 + 9x", found, exact, 0.03)

    _in_each_degree(case, mesh, check)


@law("star")
def surfaces(star: Star, case: Case) -> None:
    """Lifting a plane mesh into space, with the same triangles, leaves the matrix as it is."""
    mesh = case.draw("mesh", meshes(dims=[2], handles=(0, 1)))
    tilt = np.linalg.qr(np.random.default_rng(case.draw("seed", seeds)).normal(size=(3, 2)))[0]
    other = shapes.moved(mesh, lambda points: points @ tilt.T)
    case.show("lifted", other)

    def check(k: int) -> None:
        after, before = (_matrix(star, m, k).toarray() for m in (other, mesh))
        require_close("the star of the surface", after, before, 1e-8)

    _in_each_degree(case, mesh, check)


@law("star")
def periodic(star: Star, case: Case) -> None:
    """On a periodic mesh too, the product of two constant forms is their product in L2."""
    cuts = case.draw("cuts", st.lists(st.integers(3, 4), min_size=2, max_size=3))
    mesh = box(cuts, periodic=True)

    def check(k: int) -> None:
        C = _constants(mesh, k)
        products = C.T @ _matrix(star, mesh, k) @ C
        require_close("the product of the constant forms", products, np.eye(len(products)))

    _in_each_degree(case, mesh, check)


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
