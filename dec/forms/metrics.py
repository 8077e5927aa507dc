"""The inner products of forms: Galerkin's, the diagonal star of a dual mesh, or a user's own."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse, as_array, is_number, mask_of, table_matrix
from dec.errors import DataError, SolverError, counted, require_choice, warn
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.gram import mass_matrix
from dec.forms.fields.coefficients import Coefficient, FieldLike
from dec.forms.fields.materials import Material
from dec.mesh.mesh import Mesh
from dec.parallel import matrices
from dec.parallel.matrices import Matrix
from dec.solvers.krylov import negative_direction
from dec.solvers.options import Settings
from dec.solvers.protocol import System

Dual: TypeAlias = Literal["circumcentric", "barycentric"]
Star: TypeAlias = Literal["galerkin"] | Dual | Callable[..., Any]
"""The inner product of one degree: a name, or a function (mesh, k, material) for a matrix."""

Metric: TypeAlias = Star | Mapping[int, Star]

DUALS = get_args(Dual)


def stars(metric: Metric, dim: int, order: int) -> tuple[Star, ...]:
    """The star of each degree. A dict leaves Galerkin's in the degrees that it does not name."""
    by_degree = metric if isinstance(metric, Mapping) else dict.fromkeys(range(dim + 1), metric)
    for k, star in by_degree.items():
        if k not in range(dim + 1):
            raise DataError(
                f"a metric by degree has keys from 0 to {dim}, not {k!r}.", key=["metric"]
            )
        if not callable(star):
            require_metric(star, order)
    return tuple(by_degree.get(k, "galerkin") for k in range(dim + 1))


def require_metric(metric: str, order: int, known: Sequence[str] = ("galerkin", *DUALS)) -> None:
    """Refuse a metric that does not exist, or not at this order."""
    require_choice("metric", metric, known)
    if metric in DUALS and order != 1:
        raise DataError(f"a diagonal star needs order 1, not {order}. Use the mass matrices.")


def name_of(star: Star) -> str:
    """What messages call a star."""
    return star if isinstance(star, str) else "given"


def own_star(basis: Basis, star: Callable[..., Any], weight: FieldLike, essential: Array) -> Sparse:
    """A user's matrix, on the basis forms that a mask does not exclude."""
    k, size, parameters = basis.k, basis.size, list(inspect.signature(star).parameters.values())
    third = [p for p in parameters[2:3] if not isinstance(p.default, bool | str)]
    if weight is None or (is_number(weight) and weight == 1):
        given = star(
            basis.mesh,
            k,
            *[1 for p in third if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD],
        )
    elif any(p.name == "material" for p in parameters):
        given = star(basis.mesh, k, material=weight)
    elif third:
        given = star(basis.mesh, k, weight)
    else:
        raise DataError("the metric's function takes no material. Give it that third argument.")
    M: Any = given if sparse.issparse(given) else as_array(given)
    if M.shape != (size, size) or M.dtype.kind not in "iuf":
        raise DataError(
            f"the metric of degree {k} must be a real matrix of the shape {size, size}, not "
            f"{M.dtype} of the shape {M.shape}. For a diagonal, use scipy.sparse.diags_array."
        )
    M = sparse.csr_array(M).astype(float)
    if not abs(M - M.T).max() <= 1e-10 * abs(M).max():
        raise DataError(
            f"the metric of degree {k} is not finite and symmetric, so it is no inner product."
        )
    if M.count_nonzero() > np.count_nonzero(diagonal := M.diagonal()):
        if basis.phases is not None:
            raise DataError("with a phase, a metric of your own must be diagonal.")
        noise = np.random.default_rng(0).normal(size=size) * np.sqrt(abs(diagonal))
        if diagonal.min() <= 0 or negative_direction(M, lambda r: r / diagonal, noise) is not None:
            raise DataError(
                f"the metric of degree {k} is not positive definite, so it is no inner product. "
                "The law 'positive' of dec.testing finds a small mesh that shows it."
            )
    return sparse.csr_array(M[np.flatnonzero(~essential)][:, np.flatnonzero(~essential)])


def diagonal_star(basis: Basis, material: Material, essential: Array, metric: str) -> Sparse:
    """The star of a dual mesh, on the simplices that a mask does not exclude."""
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


def own_cells(mesh: Mesh) -> Array:
    """The cells whose share of a matrix this rank assembles."""
    if mesh.has_coordinates:
        return matrices.of_points(reduce(np.add, (mesh.points[corner] for corner in mesh.cells.T)))
    return matrices.of_rows(table_matrix(mesh.cells, True, len(mesh.points)))


def mass_on_cells(basis: Basis, material: Material, essential: Array, cells: Array) -> Sparse:
    """The part of a mass matrix that comes from some cells."""
    if not len(cells):
        return sparse.csr_array((np.count_nonzero(~essential),) * 2)
    is_taken = mask_of(cells, len(basis.mesh.cells))
    pieces = (replace(p, members=p.members[is_taken[p.members]]) for p in material.pieces)
    there = replace(material, pieces=tuple(piece for piece in pieces if len(piece.members)))
    return mass_matrix(basis, there, essential, {})


def _cell_means(material: Coefficient) -> Array:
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


def solve_mass(M: Matrix, load: Array) -> Array:
    """M⁻¹ load. Scaled by its diagonal, M is as well conditioned as the cells are shaped."""
    from scipy.sparse.linalg import LinearOperator

    diagonal, size = M.diagonal().real, abs(load).max()
    product = LinearOperator(M.shape, M.__matmul__, dtype=M.diagonal().dtype)
    system = System(product, preconditioner=lambda r: r / diagonal)
    solve = Settings("cg", 1e-14, 20_000).prepare(system)
    x, history = solve(load / size)
    if not min(history) <= 1e-12:
        raise SolverError(
            f"the solve with the mass matrix did not converge in {len(history) - 1} steps. Some "
            "cells are very nearly flat: `dec info` gives the quality of the mesh.",
            history,
        )
    return np.asarray(x * size)
