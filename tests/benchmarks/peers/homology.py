"""Homology, with cycles and cocycles of every degree."""

import numpy as np

from tests.benchmarks.peers.job import Job, Target
from tests.benchmarks.peers.preparation import localised

DEGREES = range(4)


def by_dec(points, cells):
    import dec
    import topology

    H = topology.homology(dec.Mesh(points, cells))
    cycles, cocycles = ([of(k) for k in DEGREES] for of in (H.cycles, H.cocycles))
    return lambda: {"betti": H.betti} | independent(cycles, cocycles)


def independent(cycles, cocycles):
    """How many classes the generators are proved to span: the rank of the closed ones' pairing."""
    ranks = []
    for chains, cochains in zip(cycles, cocycles, strict=True):
        chains = [c for c in chains if not c.boundary().values.any()]
        cochains = [z for z in cochains if not z.d().values.any()]
        pairing = [[z(c) for c in chains] for z in cochains]
        ranks.append(np.linalg.matrix_rank(pairing) if chains and cochains else 0)
    return {"cycles": list(map(len, cycles)), "cocycles": list(map(len, cocycles)), "rank": ranks}


def by_gmsh(points, cells):
    """One discrete volume, filled from whole arrays. Asking for fewer degrees saves nothing."""
    import gmsh

    points, cells = localised(points, cells)
    if not gmsh.isInitialized():
        gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.clear()
    model = gmsh.model
    volume = model.addDiscreteEntity(3)
    model.mesh.addNodes(3, volume, np.arange(len(points)) + 1, points.ravel())
    model.mesh.addElementsByType(volume, 4, [], cells.ravel() + 1)
    domain = model.addPhysicalGroup(3, [volume])
    for kind in "Homology", "Cohomology":
        model.mesh.addHomologyRequest(kind, [domain], [], list(DEGREES))
    groups = model.mesh.computeHomology()

    def answer():
        names = [model.getPhysicalName(*group)[:3] for group in groups]
        cycles, cocycles = ([names.count(f"H{mark}{k}") for k in DEGREES] for mark in "_^")
        return {"betti": cycles, "cycles": cycles, "cocycles": cocycles, "rank": cycles}

    return answer


def by_gudhi(points, cells):
    """Betti numbers alone, modulo 11 (2 is no faster), with all cells inserted in one batch."""
    import gudhi

    _, cells = localised(points, cells)
    tree = gudhi.SimplexTree()
    tree.insert_batch(cells.T, np.zeros(len(cells)))
    tree.compute_persistence(persistence_dim_max=True)
    betti = tree.betti_numbers()
    # The tree is kept, so that freeing it is not timed.
    return lambda tree=tree: {"betti": betti}


JOB = Job(
    "homology",
    {"dec": by_dec},
    {"gmsh": by_gmsh, "gudhi": by_gudhi},
    (Target("dec", "gmsh", "1M", 40, memory=3), Target("dec", "gudhi", "1M", 3)),
    precision=0,
)
