"""The inner products of forms: Galerkin's, or the diagonal star of a dual mesh."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from dec.arrays import Array, Sparse
from dec.errors import DataError, SolverError, counted, require_choice, warn
from dec.forms.assembly import mass_matrix
from dec.forms.basis import Basis
from dec.forms.fields import Field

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
    shares = mesh.dual(metric).shares(k) * means[:, None]
    sizes = means * mesh.volumes() ** (1 - k / max(mesh.dim, 1))
    faces = mesh.complex.cell_faces(k)
    volumes = np.bincount(faces.ravel(), shares.ravel())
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
    from scipy.sparse.linalg import cg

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
    A = sparse.csr_array(M * scale * scale[:, None])
    scaled, failed = cg(A, scale * load / size, rtol=1e-14, maxiter=20_000)
    if failed:
        raise SolverError(
            f"the solve with the mass matrix did not converge in {failed} steps. Some cells are "
            "very nearly flat: `dec info` gives the quality of the mesh."
        )
    return np.asarray(scale * scaled * size)
