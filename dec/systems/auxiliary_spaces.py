"""The systems K_k x = b, with K_k = d_kᵀ M d_k, and what a solver may want to know of them."""

import numpy as np
from scipy import sparse

from dec.algebra import Chain, CochainComplex
from dec.algebra.chains import stack
from dec.algebra.pairs import Pair
from dec.arrays.graphs import band_order
from dec.arrays.tables import Array, Sparse
from dec.forms.assembly.interpolation import nodal_interpolations
from dec.forms.phases import transports
from dec.forms.space import Space
from dec.mesh.mesh import Mesh
from dec.parallel.matrices import Matrix, gram, share_of, summed
from dec.solvers import Result, Solve, System
from dec.solvers.krylov import conjugate_gradients
from dec.solvers.multigrid import v_cycle


def pair_of(space: CochainComplex) -> Pair:
    """A space as a pair. A plain complex has nothing essential."""
    return space.pair if isinstance(space, Space) else Pair(space)


def unknowns(space: CochainComplex, k: int) -> Array:
    """The basis forms in K_k. Exact ones of a higher order would only add rows of zeros.

    Whitney's come first, with neighbours close together. A mesher's numbers jump about, and would
    make a solver wait for memory most of the time.
    """
    is_unknown = ~pair_of(space).mask(k)
    if not isinstance(space, Space) or k < 0:
        return np.flatnonzero(is_unknown)
    is_unknown[space.basis(k).part("exact")] = False
    K, forms = space.mesh.complex, np.flatnonzero(is_unknown)
    whitney = forms[: np.searchsorted(forms, K.size(k))]
    places = band_order(K.vertices(1), K.size(0))[K.vertices(k)[whitney].T]
    whitney[:] = whitney[np.argsort(places.min(axis=0), kind="stable")]
    return forms


def system(space: CochainComplex, k: int, K: Sparse, forms: Array) -> System:
    """K_k on the given basis forms, with its structure."""
    if not isinstance(space, Space):
        return System(K, K.shape[0], is_graph(space.d(k)))
    mesh, rows = space.mesh, forms[forms < space.mesh.complex.size(k)]
    pair = mesh.pair(space.essential)
    if (χ := space.basis(k).phases) is not None:  # constants are no longer in the kernel
        fields = nodal_interpolations(mesh, k, None, transports(mesh, χ, k))
        return System(K, len(rows), False, tuple(Π[rows] for Π in fields), mesh.dim)
    # Nodal fields cut off along a tree are no longer smooth, and would not help.
    if k == 0 or len(rows) < len(pair.kept(k)):
        return System(K, len(rows), k == 0, (), mesh.dim)
    x = None if mesh.has_coordinates else _slow_modes(mesh)
    nodal, walls = tuple(Π[rows] for Π in nodal_interpolations(mesh, k, x)), ()
    if (on_wall := pair.mask(k - 1)).any():
        # The derivative of a form on the wall, less its trace, is normal to the wall.
        d = mesh.complex.d(k - 1)[:, on_wall][rows]
        walls = tuple(d @ Π[on_wall] for Π in nodal_interpolations(mesh, k - 1, x))
    gradient = (lambda: mesh.complex.d(0)[rows]) if k == 1 else None
    return System(K, len(rows), False, nodal, mesh.dim, walls, gradient)


def _slow_modes(mesh: Mesh) -> Array:
    """Smooth functions on the vertices, which stand in for coordinates where there are none.

    They are random ones, smoothed by the inverse of the graph's Laplacian. There are a few more
    than the dimension, so that their gradients span nearly every cell's tangent space.
    """
    d, size = mesh.complex.d(0).astype(float), mesh.complex.size(0)
    A = sparse.csr_array(d.T @ d + size ** (-2 / mesh.dim) * sparse.eye_array(size))
    cycle, modes = v_cycle(A), np.random.default_rng(0).normal(size=(mesh.dim + 2, size))
    for _ in range(3):
        modes = np.array(
            [conjugate_gradients(A, x - x.mean(), cycle, 0, 1e-3, 20).x for x in modes]
        )
    return np.asarray(np.linalg.qr(modes.T)[0])


def is_graph(d: Sparse) -> bool:
    """Whether each row of a matrix takes a difference of two entries."""
    return bool((np.diff(d.indptr) <= 2).all() and not d.sum(axis=1).any())


def by_back_substitution(V: Space, mass: Matrix) -> Solve:
    """The solver for K_(n-1), which needs no iteration, since M_n is block-diagonal.

    Back-substitution along a tree solves dᵀ y = b. Adding cycles to y makes M⁻¹y exact, and a
    second pass finds its potential.
    """
    from scipy.sparse.linalg import spsolve

    n, inverse = V.dim, summed(_block_inverse(share_of(mass), V.basis(V.dim).dofmap))
    places = np.searchsorted(V.pair.kept(n - 1), unknowns(V, n - 1))
    transposed = CochainComplex([V.boundary(n)[places]]).reduction
    C = stack([Chain.on(V, n, *cycle) for cycle in V.reduction.cycles(n)], V.size(n)).astype(float)
    products = sparse.csc_array(gram(C, inverse))

    def solve(b: Array, scale: float = 0.0) -> Result:
        y = transposed.primitive(0, b)
        if C.shape[0]:
            y = y - C.T @ np.atleast_1d(spsolve(products, C @ (inverse @ y)))
        size = float(np.sqrt(abs(y @ (dx := inverse @ y))))
        return Result(V.reduction.primitive(n - 1, dx)[places], [size / (max(scale, size) or 1), 0])

    return solve


def _block_inverse(matrix: Sparse, blocks: Array) -> Sparse:
    blocks = blocks[matrix.diagonal()[blocks[:, 0]] != 0]  # the others are another rank's
    if not len(blocks):
        return matrix
    rows, columns = (a.ravel() for a in np.broadcast_arrays(blocks[:, :, None], blocks[:, None]))
    inverses = np.linalg.inv(np.reshape(matrix[rows, columns], (*blocks.shape, -1)))
    return sparse.csr_array((inverses.ravel(), (rows, columns)), matrix.shape)
