"""What each rank of a test's job runs. It leaves its findings in the folder that it is given."""

import pickle
import re
import sys
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import sparse

import dec
import schemes
import topology
from dec.forms.assembly.sparsity import SparsityPattern
from dec.io.staging import staged
from dec.parallel import matrices, mpi
from dec.solvers import distributed, hypre
from dec.solvers.options import Settings
from dec.systems.projection import projection
from tests import shapes
from tests.dec.mesh.geometries import by_lengths
from tests.dec.parallel import cases
from tests.dec.parallel.launching import ROOT


@contextmanager
def watching(parts):
    """Notes what part of its rows each matrix of inner products fills, in SciPy or in PETSc.

    Such a matrix is square, and differs from the topology's in having entries that are not whole.
    """

    def after(owner, name, note):
        original = getattr(owner, name)

        def spy(self, *arguments, **options):
            result = original(self, *arguments, **options)
            note(self if result is None else result)
            return result

        return mock.patch.object(owner, name, spy)

    def in_scipy(A):
        if A.ndim == 2 and A.shape[0] == A.shape[1] > 100 and (A.data.real % 1).any():
            parts.append(np.count_nonzero(np.diff(A.indptr)) / A.shape[0])

    def in_petsc(A):
        if A.size[0] > 100:
            parts.append(A.local_size[0] / A.size[0])

    with ExitStack() as stack:
        for kind in sparse.csr_array, sparse.csc_array, sparse.csr_matrix, sparse.csc_matrix:
            stack.enter_context(after(kind, "__init__", in_scipy))
        stack.enter_context(after(SparsityPattern, "sum", in_scipy))
        stack.enter_context(after(distributed.Owners, "sum", in_petsc))
        yield


@contextmanager
def options(text):
    database = distributed.petsc().Options()
    database.insertString(text)
    try:
        yield
    finally:
        for name in re.findall(r"(?:^| )-([a-z]\w+)", text):
            database.delValue(name)


def outcome(call, *arguments, **more):
    """The result, or the error's class and message."""
    try:
        return call(*arguments, **more)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def recovered(k, given="", order=1, solver="petsc", weight=None, size=6, max_steps=1000):
    """The steps and the relative error in finding a random dx again from its load."""
    V = dec.DeRham(dec.meshes.box((size,) * 3), order, essential="x0")
    with options(given):
        project = projection(V, k + 1, weight, Settings(solver, None, max_steps))
        d, M = V.unconstrained.d(k), project.mass
        dx = d @ V.pair.extend(k, np.random.default_rng(0).normal(size=V.size(k)))
        error = project(0 * dx, d.T @ (M @ dx)) - dx
    return project.steps, np.sqrt(abs(error @ (M @ error)) / (dx @ (M @ dx)))


def viewed(folder, k, given="", **more):
    """`recovered`, and PETSc's own account of the solver, which the first rank has."""
    path = folder / "view.txt"
    steps, error = recovered(k, f"-ksp_view ascii:{path} {given}", **more)
    return steps, error, "" if mpi.rank() else path.read_text()


def faults():
    """Errors that all ranks must raise alike, and after which they can go on."""
    V = dec.DeRham(cases.domain())

    def broken(points):
        if (points[:, 0] > 8).any():
            raise KeyError("far end")
        return np.ones(len(points))

    u = V.interpolate(1, cases.FIELD)
    calls = {
        "material": lambda: topology.harmonic_forms(V, 1, "8 - x", solver="petsc"),
        "callable": lambda: topology.harmonic_forms(V, 1, broken, solver="petsc"),
        "serial": lambda: schemes.solve(cases.problem(), solver="cg").energy,
        "monolithic": lambda: len(schemes.hodge_dirac.solve(V, [1, None, None, 1], "monolithic")),
        "data": lambda: bool(topology.hodge_decomposition(u * (1 + mpi.rank()), solver="petsc")),
        "option": lambda: recovered(0, "-pc_type magic"),
        "tolerance": lambda: recovered(0, "-ksp_rtol 2"),
        "norm": lambda: recovered(0, "-ksp_norm_type none"),
        "ksp_max_it": lambda: recovered(1, "-ksp_max_it 2"),
        "max_steps": lambda: recovered(1, max_steps=2),
    }
    return {name: outcome(call) for name, call in calls.items()}


def partitions():
    """This rank's cells of a bar that is numbered at random, by coordinates and without them."""
    mesh = shapes.renumbered(shapes.voxels(np.ones((3, 20, 3), bool)), 0)
    masses = (
        matrices.share_of(dec.DeRham(m).distributed_mass(3)) for m in (mesh, by_lengths(mesh))
    )
    return [mesh.centres()[M.diagonal() > 0, 1] for M in masses]


def path_with_jacobi(vertices, unit=1):
    """The Laplacian of a path, which is singular, and its preconditioner."""
    d = sparse.csr_array(np.diff(np.eye(vertices), axis=0))[mpi.rank() :: mpi.count()]
    share = sparse.csr_array(unit * d.T @ d)
    K = distributed.Owners.of(share).sum(share, 0)
    pc = distributed.petsc().PC().create(mpi.world())
    pc.setType("jacobi")
    pc.setOperators(K)
    return K, pc


def tops():
    """The top eigenvalues of paths, while one rank alone holds on to an earlier matrix."""
    held = [path_with_jacobi(3)[0]]
    if mpi.rank():
        held.clear()
    paths = (path_with_jacobi(n, unit) for n in (2, 3, 9) for unit in (1e-12, 1, 1e12))
    return [hypre.top_eigenvalue(*path) for path in paths]


def main(folder):
    warnings.simplefilter("error", dec.MeshWarning)
    warnings.simplefilter("error", RuntimeWarning)
    found = {"tops": tops()}  # first, while PETSc has no other objects
    found |= {"answers": {}, "parts": {}, "faults": faults(), "partitions": partitions()}
    for name, case in cases.CASES.items():
        with watching(found["parts"].setdefault(name, [])):
            found["answers"][name] = case("petsc")
    found["factored"] = {name: cases.CASES[name]("mumps") for name in cases.FACTORED}
    found["views"] = {
        "K_0": viewed(folder, 0),
        "K_1": viewed(folder, 1),
        "K_0, finer": viewed(folder, 0, size=12),
        "K_1, finer": viewed(folder, 1, size=12),
        "K_1, order 2": viewed(folder, 1, order=2),
        "mumps": viewed(folder, 1, solver="mumps"),
        "gmres": viewed(folder, 1, "-ksp_type gmres -pc_type jacobi", size=3),
        "gamg": viewed(folder, 0, "-pc_type gamg", order=2, size=3),
        "gamg, K_1": viewed(folder, 1, "-ksp_type gmres -pc_type gamg", order=2, size=3),
        "preonly": viewed(folder, 0, "-ksp_type preonly -pc_type lu"),
        "none": viewed(folder, 0, "-pc_type none", weight=1e-20),
        "rough": viewed(folder, 1, "-ksp_rtol 1e-3"),
    }

    if mpi.count() == 1:  # the laws hand a solver whole matrices
        found["laws"] = {
            (name, law.name): law.run(name, 20)
            for name in ("petsc", "mumps")
            for law in dec.testing.laws("solver")
        }
        # Here the interpolation from nodal fields is square: there are two edges to a vertex.
        V = dec.DeRham(shapes.block(2, 1))
        u = V.form(1, np.random.default_rng(0).normal(size=2 * V.size(0)))
        dec.testing.replay("solver", "solves", "petsc", V=V, k=1, u=u)

    dec.write(folder / f"mesh{mpi.rank()}.vtu", cases.domain())
    with staged(folder) as scratch:
        (scratch / f"staged{mpi.rank()}").touch()
    manual = (ROOT / "docs/parallel.md").read_text("utf-8")
    exec(re.search(r"<<'END'\n(.*?)\nEND", manual, re.DOTALL)[1], {})
    (folder / f"{mpi.rank()}.pickle").write_bytes(pickle.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
