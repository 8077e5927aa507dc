"""The inner products of forms: Galerkin's, or the diagonal star of a dual mesh."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from dec import ranks, shares
from dec.arrays import Array, Sparse, mask_of, table_matrix
from dec.errors import DataError, SolverError, counted, require_choice, warn
from dec.forms.assembly import mass_matrix, mass_product
from dec.forms.basis import Basis
from dec.forms.fields import Field, FieldLike

if TYPE_CHECKING:
    from dec.forms.derham import DeRham

DUALS = ("circumcentric", "barycentric")


def require_metric(metric: str, order: int, known: Sequence[str] = ("galerkin", *DUALS)) -> None:
    """Refuse a metric that does not exist, or not at this order."""
    require_choice("metric", metric, known)
    if metric in DUALS and order != 1:
        raise DataError(f"a diagonal star needs order 1, not {order}. Use the mass matrices.")


def matrix(basis: Basis, material: Field, essential: Array, metric: str) -> Sparse:
    """The inner products of the basis forms that a mask does not exclude."""
    if metric == "galerkin":
        return mass_matrix(basis, material, essential)
    mesh, k = basis.mesh, basis.k
    means = _cell_means(material)
    parts = mesh.dual(metric).shares(k) * means[:, None]
    sizes = means * mesh.volumes() ** (1 - k / max(mesh.dim, 1))
    faces = mesh.complex.cell_faces(k)
    volumes = np.bincount(faces.ravel(), parts.ravel())
    # A dual cell that has shrunk to a point is zero, and not a rounding error of either sign.
    volumes[abs(volumes) < 1e-12 * np.bincount(faces.ravel(), np.repeat(sizes, faces.shape[1]))] = 0
    if (wrong := np.flatnonzero((volumes <= 0) & ~essential)).size:
        warn(
            f"the {metric} star of degree {k} has {counted(len(wrong), 'weight')} that "
            f"{'is' if len(wrong) == 1 else 'are'} not positive, the first at "
            f"{mesh.place(k, wrong[0])}, so it is no inner product. Use a mesh whose cells hold "
            "their circumcentres, or the Galerkin or barycentric metric."
        )
    return sparse.diags_array((volumes / mesh.volumes(k))[~essential]).tocsr()


def shared(V: "DeRham", k: int, weight: FieldLike) -> shares.Matrix:
    """A space's mass matrix, of which each rank assembles the share of its own cells."""
    if ranks.count() == 1:
        return V.mass(k, weight)
    mesh = V.mesh
    if mesh.has_coordinates:
        cells = shares.of_points(reduce(np.add, (mesh.points[corner] for corner in mesh.cells.T)))
    else:
        cells = shares.of_rows(table_matrix(mesh.cells, True, len(mesh.points)))
    if V.metric != "galerkin":
        weights = V.mass(k, weight).diagonal() * np.isin(mesh.holders(k, V.pair.kept(k))[0], cells)
        return shares.Shared(sparse.diags_array(weights).tocsr())
    with ranks.together("assemble a mass matrix"):
        return shares.Shared(_on_cells(V.basis(k), V._material(k, weight), V.pair.mask(k), cells))


def product(V: "DeRham", k: int, a: Array, b: Array) -> float:
    """The inner product of two k-forms' values. A rank may ask for it alone, as to print it."""
    if ranks.count() == 1:
        return float(a @ (V._mass(k) @ b))
    if V.metric != "galerkin":
        return float(a @ (V.mass(k) @ b))
    a, b = V.pair.extend(k, a), V.pair.extend(k, b)
    return mass_product(V.basis(k), V._material(k, None), a, b)


def _on_cells(basis: Basis, material: Field, essential: Array, cells: Array) -> Sparse:
    """The part of a mass matrix that comes from some cells."""
    if not len(cells):
        return sparse.csr_array((np.count_nonzero(~essential),) * 2)
    is_taken = mask_of(cells, len(basis.mesh.cells))
    pieces = (replace(p, members=p.members[is_taken[p.members]]) for p in material.pieces)
    there = replace(material, pieces=tuple(piece for piece in pieces if len(piece.members)))
    return mass_matrix(basis, there, essential)


def _cell_means(material: Field) -> Array:
    means = np.empty(len(material.mesh.cells))
    for piece in material.pieces:
        for _, samples, weights in material.quadrature(piece, 0):
            if (values := piece.sample(samples)).ndim > 2:
                raise DataError(
                    "a diagonal star cannot hold a tensor. Give a scalar material, or use the "
                    "Galerkin metric."
                )
            means[samples.cells] = np.broadcast_to(values, samples.shape) @ weights
    return means


def solve_mass(V: "DeRham", k: int, load: Array) -> Array:
    """The coefficients of the k-form that has the given inner products with the basis."""
    from scipy.sparse.linalg import LinearOperator, cg

    if not load.any():
        return np.zeros(len(load))
    M = V._mass(k)
    if V.metric != "galerkin":
        if not M.diagonal().all():
            where = V.mesh.place(k, V.pair.kept(k)[abs(M.diagonal()).argmin()])
            raise DataError(
                f"the {V.metric} star of degree {k} is zero at {where}, and has no inverse. Use "
                "a mesh without right angles, or the Galerkin or barycentric metric."
            )
        return np.asarray(load / M.diagonal())
    # Scaled by its diagonal, a mass matrix is as well conditioned as the cells are shaped.
    scale = M.diagonal() ** -0.5
    size = abs(scale * load).max()
    A = LinearOperator(M.shape, lambda x: scale * (M @ (scale * x)), dtype=float)
    scaled, failed = cg(A, scale * load / size, rtol=1e-14, maxiter=20_000)
    if failed:
        raise SolverError(
            f"the solve with the mass matrix did not converge in {failed} steps. Some cells are "
            "very nearly flat: `dec info` gives the quality of the mesh."
        )
    return np.asarray(scale * scaled * size)
