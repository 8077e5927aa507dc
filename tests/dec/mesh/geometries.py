"""Periodic, curved and intrinsic meshes for the tests of this folder and of the files."""

import numpy as np
from scipy import linalg
from scipy.spatial import KDTree

import dec


def pairs_under(mesh, *motions):
    """Each point with its image, for those whose image is a point."""
    rows = []
    for motion in motions:
        distances, images = KDTree(mesh.points).query(motion(mesh.points))
        rows.append(np.column_stack([np.arange(len(images)), images])[distances < 1e-9])
    return np.vstack(rows)


def wrapped(mesh, axes):
    """A unit box, glued along some axes."""
    steps = np.eye(mesh.points.shape[1])[list(axes)]
    return mesh.glue(pairs_under(mesh, *(step.__add__ for step in steps)))


def by_lengths(mesh):
    return dec.Mesh.from_edge_lengths(mesh.vertex_numbers[mesh.cells], mesh.volumes(1))


def moebius():
    t = 4 * np.pi * np.arange(5) / 5
    points = np.column_stack([np.cos(t / 2), np.sin(t / 2), np.sin(t)])
    return dec.Mesh(points, [[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)])


def spectrum(mesh, k):
    """The eigenvalues of δd on Whitney's k-forms."""
    V = dec.DeRham(mesh)
    return linalg.eigvalsh((V.d(k).T @ V.mass(k + 1) @ V.d(k)).toarray(), V.mass(k).toarray())


def line_spectrum(count, length):
    """Those of a closed curve of equal segments, from its Fourier modes."""
    c = np.cos(2 * np.pi * np.arange(count) / count)
    return np.sort(6 * (count / length) ** 2 * (1 - c) / (2 + c))
