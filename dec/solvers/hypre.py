"""Recipes for PETSc's preconditioners: hypre's multigrid, and a factorisation by MUMPS."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from dec.arrays.tables import Sparse, mask_of
from dec.parallel import mpi
from dec.solvers.distributed import Owners, petsc
from dec.solvers.protocol import System

_SHIFT, _PASSES = 1e-13, 4
_LANCZOS_STEPS = 10


class Recipe(NamedTuple):
    """The options that choose a preconditioner, and a function that gives it its matrices."""

    options: Mapping[str, Any]
    equip: Callable[[Any], None] = lambda pc: None


BOOMERAMG = Recipe(
    {
        "pc_type": "hypre",
        "pc_hypre_type": "boomeramg",
        "pc_hypre_boomeramg_coarsen_type": "HMIS",
        "pc_hypre_boomeramg_interp_type": "ext+i",
        "pc_hypre_boomeramg_P_max": 4,
        "pc_hypre_boomeramg_no_CF": True,
        "pc_hypre_boomeramg_relax_type_all": "l1scaled-SOR/Jacobi",
    }
)
MUMPS = Recipe({"pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps", "ksp_type": "gmres"})


@contextmanager
def defaults(options: Mapping[str, Any], prefix: str = "") -> Iterator[None]:
    """A block in which the options database has these options too, unless the user set them."""
    database = petsc().Options(prefix or None)
    missing = [name for name in options if not database.hasName(name)]
    try:
        for name in missing:
            database.setValue(name, options[name])
        yield
    finally:
        for name in missing:
            database.delValue(name)


def recipe_for(system: System, owners: Owners) -> Recipe:
    """The preconditioner for Whitney's forms, with smoothing over those of a higher order."""
    K, lowest = system.matrix, system.lowest
    if not (system.is_scalar or system.nodal):  # multigrid fails under a tree gauge
        return MUMPS if system.dim else Recipe({"pc_type": "sor"})
    if not lowest:
        return MUMPS
    whitney = owners if lowest == K.shape[0] else Owners(owners.owner[:lowest])
    block = K if whitney is owners else K[:lowest, :lowest]
    if system.is_scalar:
        recipe = BOOMERAMG
    elif system.gradient is not None and len(system.nodal) == 3:
        recipe = _ams(whitney, system.gradient(), system.nodal)
    else:
        recipe = _hiptmair_xu(whitney, block, system.nodal, system.dim or 3)
    if whitney is owners:
        return recipe
    inclusion = owners.matrix(sparse.eye_array(K.shape[0], lowest).tocsr(), whitney)
    return _two_levels(inclusion, whitney.sum(block, lowest * system.is_scalar), recipe)


def _ams(edges: Owners, gradient: Sparse, nodal: tuple[Sparse, ...]) -> Recipe:
    """The auxiliary-space Maxwell solver, for curl–curl with no mass term.

    From G and the interpolants of constant fields, hypre builds just our matrices Π. Handing
    those over themselves would crash petsc4py 3.18.
    """
    vertices, [gradient] = _on_vertices(edges, gradient)
    G, constants = edges.matrix(gradient, vertices), [edges.vector(Π.sum(axis=1)) for Π in nodal]

    def equip(pc: Any) -> None:
        if pc.getType() == "hypre" and pc.getHYPREType() == "ams":
            K = pc.getOperators()[0]
            pc.setOperators(K, _regular_copy(K))
            pc.setHYPREDiscreteGradient(G)
            pc.setHYPRESetEdgeConstantVectors(*constants)
            pc.setHYPRESetBetaPoissonMatrix(None)
        for item in G, *constants:  # hypre has made copies
            item.destroy()

    return Recipe({"pc_type": "hypre", "pc_hypre_type": "ams"}, equip)


def _regular_copy(K: Any) -> Any:
    """The copy of K that hypre would make in any case, with a slightly greater diagonal."""
    diagonal = K.getDiagonal()
    K.setDiagonal((1 + _regulariser(K.size[0], 3)) * diagonal)
    copy = K.convert("hypre", petsc().Mat())
    K.setDiagonal(diagonal)
    return copy


def _regulariser(size: int, dim: int) -> float:
    """A multiple of the diagonal that is well below the least positive eigenvalue on a plain mesh.

    Nodal fields that are gradients have no energy. Without this, multigrid would magnify whatever
    rounding leaves of them in a residual, or stop at a row of zeros on a coarse level.
    """
    return float(0.01 * size ** (-2 / dim))


def _hiptmair_xu(forms: Owners, K: Sparse, nodal: tuple[Sparse, ...], dim: int) -> Recipe:
    """`multigrid.hiptmair_xu` on BoomerAMG. AMS takes fields of three components only."""
    vertices, interpolations = _on_vertices(forms, *nodal)
    fields = Owners(np.tile(vertices.owner, len(nodal)))
    parts = [Π.T.tocsr() @ (K @ Π) for Π in interpolations]
    coarse = sparse.block_diag([A + 0.02 * sum(parts[1:], parts[0]) for A in parts], format="csr")
    shift = _regulariser(K.shape[0], dim) * coarse.diagonal()
    coarse = sparse.csr_array(coarse + sparse.diags_array(shift))
    Π = forms.matrix(sparse.csr_array(sparse.hstack(interpolations)), fields)
    return _two_levels(Π, fields.sum(coarse, 0), BOOMERAMG)


def _on_vertices(forms: Owners, *matrices: Sparse) -> tuple[Owners, list[Sparse]]:
    """Owners for the vertices that the forms reach, and the matrices with only those columns."""
    first = matrices[0]
    is_reached = mask_of(first.indices, first.shape[1])
    is_used = mask_of(first[forms.own].indices, first.shape[1])
    kept = [A if is_reached.all() else A[:, np.flatnonzero(is_reached)] for A in matrices]
    return Owners.by_use(is_used[is_reached]), kept


def _two_levels(interpolation: Any, coarse: Any, below: Recipe) -> Recipe:
    """Smoothing round a correction with a coarse matrix, which has a recipe of its own."""

    def equip(pc: Any) -> None:
        if pc.getType() == "mg":
            pc.setMGInterpolation(1, interpolation)
            # Before 3.21, PETSc restricts by the transpose only where the sizes differ.
            if len(set(interpolation.size)) == 1 and petsc().Sys.getVersion() < (3, 21):
                pc.setMGRestriction(1, interpolation.transpose(petsc().Mat()))
            _bound_spectrum(pc.getMGSmoother(1), pc.getOperators()[0])
            pc.getMGCoarseSolve().setOperators(coarse)
            pc.getMGCoarseSolve().setFromOptions()
            below.equip(pc.getMGCoarseSolve().getPC())

    options = {
        "pc_type": "mg",
        "pc_mg_levels": 2,
        "mg_levels_ksp_type": "chebyshev",
        "mg_levels_ksp_max_it": 1,
        "mg_levels_pc_type": "sor",
        "mg_coarse_ksp_type": "preonly",
    }
    return Recipe(options | {f"mg_coarse_{k}": v for k, v in below.options.items()}, equip)


def _bound_spectrum(smoother: Any, K: Any) -> None:
    """Tell Chebyshev's method the range of eigenvalues that it is to damp.

    PETSc's own estimates do not serve. By GMRES it may fall a quarter short, and the sweeps then
    diverge. CG breaks down on a singular K, and PETSc 3.18 may then loop for ever.
    """
    smoother.setOperators(K)
    smoother.setFromOptions()
    prefix = smoother.getOptionsPrefix()
    wants_estimate = petsc().Options(prefix).hasName("ksp_chebyshev_esteig")
    if smoother.getType() == "chebyshev" and not wants_estimate:
        top = top_eigenvalue(K, smoother.getPC())
        bounds = {"ksp_chebyshev_eigenvalues": f"{0.1 * top},{1.1 * top}"}
        with defaults(bounds, prefix):
            smoother.setFromOptions()


def top_eigenvalue(K: Any, pc: Any) -> float:
    """The greatest eigenvalue of the preconditioned K, from below, by Lanczos's method.

    It works in place, since temporary vectors would add a tenth to a solve's peak memory.
    """
    v, (z, previous) = K.getDiagonal(), K.createVecs()
    noise = np.random.default_rng(mpi.rank()).normal(size=v.local_size)
    v.setArray(np.sqrt(abs(v.array_r)) * noise)
    previous.set(0)
    α, β = list[float](), list[float]()
    for _ in range(_LANCZOS_STEPS):
        pc.apply(v, z)
        norm = float(np.sqrt(abs(v.dot(z))))
        if not norm > 1e-8 * max(α, default=0):  # the Krylov space is exhausted
            break
        v.scale(1 / norm)
        z.scale(1 / norm)
        previous.scale(-norm)
        K.multAdd(z, previous, previous)
        α.append(previous.dot(z))
        β.append(norm)
        previous.axpy(-α[-1], v)
        previous, v = v, previous
    for vector in v, z, previous:
        vector.destroy()
    return float(linalg.eigvalsh_tridiagonal(α, β[1:])[-1]) if α else 1.0


class Factored:
    """A PC that factors K + ε diag K, and filters the kernel out as `direct.factored` does."""

    def __init__(self, K: Any) -> None:
        self._shift, shifted = _SHIFT * abs(K.getDiagonal()), K.copy()
        shifted.setDiagonal(self._shift, addv=True)
        shifted.setOption(petsc().Mat.Option.SYMMETRIC, True)
        self._factors = petsc().PC().create(mpi.world())
        self._factors.setOperators(shifted)
        with defaults(MUMPS.options):
            self._factors.setFromOptions()
            self._factors.setUp()
        self._load, self._excess = K.createVecs()
        self.method = str(self._factors.getFactorSolverType())

    def apply(self, _: Any, r: Any, x: Any) -> None:
        self._factors.apply(r, x)
        for _ in range(_PASSES):
            self._load.pointwiseMult(self._shift, x)
            self._factors.apply(self._load, self._excess)
            x.axpy(-1, self._excess)

    def view(self, _: Any, viewer: Any) -> None:
        self._factors.view(viewer)
