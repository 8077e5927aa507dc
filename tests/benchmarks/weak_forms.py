"""Weak forms: the speed and the memory of assembly, and the steps of the block preconditioner.

    pip install ".[bench]"
    OMP_NUM_THREADS=1 python -m tests.benchmarks.weak_forms assembly steps

`assembly` takes the Gmsh mesh of the peers' benchmark. Each side goes from arrays to the matrix of
∫ ⟨i_X du, v⟩ for Whitney's 1-forms and X = (−y, x, 0), in turn, and the best of three runs counts.
"""

import argparse
import time
import tracemalloc

import numpy as np

import dec
from dec import weak
from dec.weak import d, inner, integral, interior
from tests.benchmarks.peers.matrices import whitney_fields
from tests.benchmarks.peers.model import mesh_file
from tests.benchmarks.peers.preparation import localised, ngsolve_mesh


def advection(V):
    u, v = weak.arguments(V, 1)
    return integral(inner(interior(V.field(1, ["-y", "x", 0]), d(u)), v)).matrix()


def by_dec(points, cells):
    A = advection(V := dec.DeRham(dec.Mesh(points, cells)))
    return lambda: (A, points[V.mesh.complex.simplices(1).T])


def by_scikit_fem(points, cells):
    """With the least exact rule, of four points. i_X du is curl u × X."""
    import skfem
    from skfem.helpers import cross, curl, dot

    def form(u, v, w):
        return dot(cross(curl(u), np.array([-w.x[1], w.x[0], 0 * w.x[0]])), v)

    mesh = skfem.MeshTet(*(np.ascontiguousarray(a.T) for a in localised(points, cells)))
    basis = skfem.Basis(mesh, skfem.ElementTetN0(), intorder=2, disable_doflocs=True)
    A = skfem.BilinearForm(form).assemble(basis)
    return lambda: (A, mesh.p.T[mesh.edges])


def by_ngsolve(points, cells):
    import ngsolve as ng
    from scipy import sparse

    V = ng.HCurl(mesh := ngsolve_mesh(points, cells), order=0)
    u, v = V.TnT()
    dx = ng.dx(intrules={ng.TET: ng.IntegrationRule(ng.TET, 2)})
    A = ng.BilinearForm(ng.Cross(ng.curl(u), ng.CF((-ng.y, ng.x, 0))) * v * dx).Assemble().mat

    def answer():
        ends = np.reshape(V.CreateGradient()[0].COO()[1], (-1, 2))
        return sparse.csr_array(tuple(map(np.array, A.CSR()))), mesh.ngmesh.Coordinates()[ends.T]

    return answer


def race(sides, *arguments):
    """The best seconds of each side, and its last result."""
    seconds, results = dict.fromkeys(sides, np.inf), {}
    for _ in range(3):
        for name, side in sides.items():
            results.pop(name, None)
            start = time.perf_counter()
            results[name] = side(*arguments)
            seconds[name] = min(seconds[name], time.perf_counter() - start)
    return seconds, results


def assembly(size):
    arrays = np.load(mesh_file(size))
    points, cells = arrays["points"], arrays["cells"]
    sides = {"dec": by_dec, "ngsolve": by_ngsolve, "scikit-fem": by_scikit_fem}
    seconds, results = race(sides, points, cells)
    products = {}
    for name, answer in results.items():
        A, ends = answer()
        fields = np.array(whitney_fields(*ends))
        products[name] = fields @ (A @ fields.T)
        np.testing.assert_allclose(
            products[name], products["dec"], atol=1e-9 * abs(products["dec"]).max()
        )
        print(f"{name}: {seconds[name]:.2f} s, {seconds[name] / seconds['dec']:.2f} times ours")

    V = dec.DeRham(dec.Mesh(points, cells))
    form = integral(inner(*weak.arguments(V, 1)))
    seconds, _ = race({"fast": lambda: dec.DeRham(V.mesh).mass(1), "language": form.matrix})
    print(
        f"mass: {seconds['language']:.2f} s, {seconds['language'] / seconds['fast']:.2f} times "
        "V.mass"
    )
    tracemalloc.start()
    A = advection(V)
    stored = A.data.nbytes + A.indices.nbytes + A.indptr.nbytes
    print(f"memory: {tracemalloc.get_traced_memory()[1] / stored:.2f} times that of the matrix")
    tracemalloc.stop()


def steps(cuts):
    for n in cuts:
        V = dec.DeRham(dec.meshes.box((n, n, n)))
        (σ, τ), (p, q), (E, v) = (weak.arguments(V, k) for k in (2, 3, 1))
        source, current = V.field(3, "x*y + z"), V.field(1, ["y*z", "x*x", "x - y"])
        systems = {
            "mixed Poisson": (inner(σ, τ) - inner(p, d(τ)) - inner(d(σ) - source, q), [σ, p])
        }
        for ω in 1, 1000:
            systems[f"ω = {ω}"] = inner(d(E), d(v)) + inner(1j * ω * E - current, v), E
        for name, (integrand, unknowns) in systems.items():
            start, solver = (
                time.perf_counter(),
                weak.Solver(integral(integrand), unknowns, solver="cg"),
            )
            solver()
            took = time.perf_counter() - start
            print(
                f"{6 * n**3:,} cells, {name}: {solver.steps} steps of {solver.method}, {took:.1f} "
                "s",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("jobs", nargs="+", choices=["assembly", "steps"])
    parser.add_argument("--size", default="1M", choices=["12k", "100k", "1M"])
    parser.add_argument("--cuts", nargs="+", type=int, default=[12, 26, 55])
    options = parser.parse_args()
    if "assembly" in options.jobs:
        assembly(options.size)
    if "steps" in options.jobs:
        steps(options.cuts)
