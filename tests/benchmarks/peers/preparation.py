"""From arrays to the meshes that the peers are fastest on. All of this is timed."""

import numpy as np


def localised(points, cells):
    """The same mesh, numbered so that neighbours are near in memory, with ascending corners.

    Gmsh's numbering is nearly random, and the peers gain more from this sort than it costs.
    """
    bins = np.cbrt(len(points) / 4) * (points - points.min(axis=0)) / np.ptp(points, axis=0)
    order = np.lexsort(bins.astype(int).T)
    cells = np.sort(np.argsort(order)[cells], axis=1)
    return points[order], cells[np.argsort(cells[:, 0] * len(points) + cells[:, 1])]


def boundary(cells):
    """The triangles of just one cell. Corners must ascend, and be below two million."""
    shape = (cells.max() + 1,) * 3
    keys = [np.ravel_multi_index(np.delete(cells, i, axis=1).T, shape) for i in range(4)]
    keys, counts = np.unique(keys, return_counts=True)
    return np.column_stack(np.unravel_index(keys[counts == 1], shape))


def ngsolve_mesh(points, cells, walls=False):
    """NGSolve's mesh, from whole arrays. It gets boundary elements only where a job needs them."""
    import netgen.meshing
    import ngsolve

    points, cells = localised(points, cells)
    mesh = netgen.meshing.Mesh(dim=3)
    mesh.AddPoints(points)
    mesh.AddElements(3, mesh.AddRegion("domain", 3), cells.astype(np.int32))
    if walls:
        mesh.AddElements(2, mesh.AddRegion("walls", 2), boundary(cells).astype(np.int32, order="C"))
    return ngsolve.Mesh(mesh)


def ngsolve_matrix(space, integral):
    """The assembled form. Storing one triangle halves the time at order 3."""
    import ngsolve

    form = ngsolve.BilinearForm(space, symmetric=True, symmetric_storage=True)
    form += integral
    return form.Assemble().mat
