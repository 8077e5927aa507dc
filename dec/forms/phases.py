"""Bloch's forms: those on a periodic mesh that gain a factor across each period.

The coefficient of a basis form is the one that a cell sees if the form's first vertex has the
factor 1 there. So a phase changes only the entries of d that cross a seam.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra.complexes import CochainComplex, Matrices
from dec.arrays.tables import Array, as_array, frozen
from dec.errors import DataError, counted, place
from dec.mesh.mesh import Mesh
from dec.mesh.operations.periods import periods, point_phases


def at_points(mesh: Mesh, phase: ArrayLike | None) -> Array | None:
    """The factor at each point, or None if all are 1. Those of ±1 are integers."""
    if phase is None:
        return None
    given = as_array(phase)
    if given.dtype.kind not in "iufc" or given.ndim > 1 or not (abs(abs(given) - 1) < 1e-9).all():
        fault = f"a phase is a factor of modulus 1, such as -1 or np.exp(0.5j), not {phase!r}."
        raise DataError(fault, key=["phase"])
    if not mesh.is_periodic:
        raise DataError("a phase needs a periodic mesh. Make one with mesh.glue().", key=["phase"])
    motions = periods(mesh)
    if given.ndim and len(given) != len(motions):
        raise DataError(
            f"the mesh has {counted(len(motions), 'period')}, with the shifts "
            f"{', '.join(map(place, mesh.periods))}. Give a phase for each, or one for all.",
            key=["phase"],
        )
    is_sign = (abs(given.imag) < 1e-14).all()
    given = np.rint(given.real).astype(np.int8) if is_sign else given / abs(given)
    if (given == 1).all():
        return None
    return frozen(point_phases(mesh, motions, np.broadcast_to(given, len(motions))))


def transports(mesh: Mesh, factors: Array, k: int) -> Array:
    """For each k-simplex, the factor at each of its corners over that at the first."""
    at_corners = factors[mesh.point_numbers(k)]
    return np.asarray(at_corners * at_corners[:, :1].conj())


def twisted(mesh: Mesh, factors: Array) -> CochainComplex:
    """The mesh's complex with local coefficients."""
    K, matrices = mesh.complex, []
    for k in range(mesh.dim):
        d = K.d(k)
        rows = np.repeat(np.arange(d.shape[0]), k + 2)
        # Only the face that lacks the first vertex starts at another, the second.
        starts_later = K.vertices(k)[d.indices, 0] != K.vertices(k + 1)[rows, 0]
        entries = d.data * np.where(starts_later, transports(mesh, factors, k + 1)[rows, 1], 1)
        matrices.append(sparse.csr_array((entries, d.indices, d.indptr), d.shape))
    return CochainComplex(Matrices(K.sizes, matrices))
