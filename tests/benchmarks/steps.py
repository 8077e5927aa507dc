"""The steps that the solver `cg` takes to a residual of 1e-8, as the mesh grows.

    python tests/benchmarks/steps.py [--cells 1e4 1e5 1e6] [--order 3] [--gmsh]

The mesh is the unit box with a cubic core or, from Gmsh, with a ring as its core. The material in
the core is 1, 1e4 or 1e-4. Steps are counted over all rounds of one solve. The exit status is 1 if
a limit is exceeded.
"""

import argparse
import itertools
import sys
import tempfile

import numpy as np

import dec
from dec.solvers.options import Settings
from dec.systems.projection import projection

CONDITIONS = {"natural": None, "essential": True, "mixed": "x0"}
FIELD = ["sin(3*y + z)", "cos(2*x - z) + x*y", "exp(x*y) + z"]


def box(cells):
    mesh = dec.meshes.box((round((cells / 6) ** (1 / 3)),) * 3)
    core = (abs(mesh.centres() - 0.5) < 0.25).all(axis=1)
    return mesh.with_groups({"core": core, "air": ~core})


def by_gmsh(cells):
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    occ.fragment(
        [(3, occ.addBox(0, 0, 0, 1, 1, 1))], [(3, occ.addTorus(0.5, 0.5, 0.5, 0.27, 0.12))]
    )
    occ.synchronize()
    volumes = sorted(gmsh.model.getEntities(3), key=lambda volume: occ.getMass(*volume))
    for (_, tag), name in zip(volumes, ("core", "air"), strict=True):
        gmsh.model.addPhysicalGroup(3, [tag], name=name)
    [(_, side)] = gmsh.model.getEntitiesInBoundingBox(-1, -1, -1, 0.01, 2, 2, 2)
    gmsh.model.addPhysicalGroup(2, [side], name="x0")
    for bound in "Min", "Max":
        gmsh.option.setNumber(f"Mesh.MeshSize{bound}", 1.65 * cells ** (-1 / 3))
    gmsh.model.mesh.generate(3)
    with tempfile.TemporaryDirectory() as folder:
        gmsh.write(f"{folder}/mesh.msh")
        gmsh.finalize()
        return dec.read(f"{folder}/mesh.msh")


def measure(V, k, jump):
    """The steps, the solver's estimate, and the Euclidean residual of K_k x = b."""
    project = projection(V, k + 1, {"core": jump, "air": 1}, Settings("cg", 1e-8))
    boundary = V.unconstrained.boundary(k + 1)
    b = boundary @ (project.mass @ V.unconstrained.interpolate(k + 1, FIELD).values)
    dx = project(np.zeros(boundary.shape[1]), b)
    left, given = (V.pair.restrict(k, v) for v in (b - boundary @ (project.mass @ dx), b))
    return project.steps, project.residual, np.linalg.norm(left) / np.linalg.norm(given)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cells", type=float, nargs="+", default=[1e4, 1e5, 1e6])
    parser.add_argument("--order", type=int, default=1)
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=CONDITIONS)
    parser.add_argument("--gmsh", action="store_true", help="needs the package gmsh")
    options, holds = parser.parse_args(), True
    for mesh in map(by_gmsh if options.gmsh else box, options.cells):
        for condition, k in itertools.product(options.conditions, (0, 1)):
            V = dec.DeRham(mesh, options.order, essential=CONDITIONS[condition])
            for jump in 1, 1e4, 1e-4:
                steps, estimate, euclidean = measure(V, k, jump)
                limit = 60 if jump == options.order == 1 else 150
                holds &= steps <= limit
                print(
                    f"{len(mesh.cells):>9,} cells  K_{k}  {condition:9}  core {jump:<6g} {steps:3} "
                    f"steps (limit {limit:3})  estimate {estimate:.0e}  Euclidean {euclidean:.0e}",
                    flush=True,
                )
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
