"""Gluing the sides of a mesh, and the checks that the result is the space that was meant."""

from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from dec.arrays.graphs import joined
from dec.arrays.tables import Array, as_array, distinct_rows, mask_of, subsets, table_matrix
from dec.errors import DataError, MeshError, place, warn
from dec.mesh import geometry
from dec.mesh.operations import periodic
from dec.mesh.operations.image import Image, preimage
from dec.mesh.triangulation import Triangulation

_TOLERANCE = 1e-5  # of a length; text files may hold few digits


def glued(mesh: Triangulation, pairs: Array) -> Image:
    """An open mesh with pairs of points made one vertex, which bears the least of their numbers."""
    size, n = len(mesh.points), mesh.dim
    classes = joined(pairs[:, 0], pairs[:, 1], size)
    vertices = np.unique(classes, return_index=True)[1][classes]

    cells = np.sort(vertices[mesh.cells], axis=1)
    _refuse_coarse(mesh, n, np.flatnonzero((np.diff(cells, axis=1) == 0).any(axis=1)))
    result = Triangulation.of(mesh.points, mesh.cells, vertices)
    if result.complex.size(n) < len(cells):
        first, position = distinct_rows(cells)
        _refuse_coarse(mesh, n, np.flatnonzero(first[position] != np.arange(len(cells))))
    image = result.complex.index(vertices[mesh.complex.simplices(n - 1)])
    _check_seam(mesh, result, image, mask_of(pairs, size))
    if n > 1 and (tips := _slit_tips(result)).size:
        warn(
            f"the glued sides match only in part: a slit stays open from "
            f"{result.place(n - 2, tips[0])}, and no field passes through it. Unless that is "
            "meant, mesh both sides alike and pair every point of them."
        )
    return Image(result, np.asarray, image.take)


def unglued(mesh: Triangulation) -> Image:
    """A periodic mesh cut open. A facet on the seam becomes its two sides."""
    result, k = (
        Triangulation.of(mesh.points, mesh.cells, links=(periodic.pairs(mesh),)),
        mesh.dim - 1,
    )
    origins = mesh.complex.index(mesh.vertex_numbers[result.complex.simplices(k)])
    return Image(result, np.asarray, preimage(origins, mesh.complex.size(k)))


def checked_pairs(given: ArrayLike, mesh: Triangulation) -> Array:
    """Rows of two points that can be glued."""
    mesh.require_coordinates("gluing")
    pairs = as_array(given, "the array of pairs")
    if not pairs.size:
        raise DataError(
            "there are no periodic pairs to glue. Declare them in Gmsh (Periodic Curve, Periodic "
            "Surface), or give rows of two point numbers: mesh.glue(pairs)."
        )
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu":
        raise DataError(
            "give the pairs as rows of two whole point numbers, not as an array of "
            f"{pairs.dtype} with the shape {pairs.shape}."
        )
    if (wrong := ~np.isin(pairs, mesh.cells).all(axis=1)).any():
        raise DataError(
            f"the pair {pairs[wrong][0].tolist()} has a point that is in no cell. The points are "
            f"numbered from 0 to {len(mesh.points) - 1}."
        )
    if (pairs[:, 0] == pairs[:, 1]).all():
        raise DataError("every pair joins a point to itself. Pair each point with its image.")
    return pairs.astype(np.int64)


def _check_seam(mesh: Triangulation, result: Triangulation, image: Array, paired: Array) -> None:
    """Boundary facets must meet in congruent twos, and nothing may meet but through them.

    `image` has the facet of `result` for each facet of `mesh`, and `paired` is a mask of points.
    """
    n, vertices = mesh.dim, result.vertex_numbers
    copies = np.bincount(image)[image]
    facets = mesh.complex.simplices(n - 1)
    may_meet = mask_of(mesh.boundary_facets, len(facets)) & paired[facets].all(axis=1)
    if (inner := paired & ~mask_of(facets[mesh.boundary_facets], len(paired))).any():
        _mismatch(mesh.points[inner.argmax()], "a paired point is not on the boundary")
    _refuse_coarse(mesh, n - 1, np.flatnonzero(copies > 1 + may_meet))

    met = np.flatnonzero(copies == 2)
    met = met[np.argsort(image[met], kind="stable")]
    rows = np.take_along_axis(facets[met], np.argsort(vertices[facets[met]], axis=1), axis=1)
    a, b = rows[0::2], rows[1::2]
    if (unequal := ~_congruent(mesh.points, a, b)).any():
        _mismatch(mesh.points[a[unequal][0]].mean(axis=0), "a facet and its image differ in shape")
    if len(lone := _with_images(mesh.points, vertices, facets[may_meet & (copies == 1)])):
        _mismatch(mesh.points[lone[0]].mean(axis=0), "the image of a facet is not a facet")

    for k in range(n - 1):
        faces = (mesh.complex.index(x[:, subsets(n, k + 1)].reshape(-1, k + 1)) for x in (a, b))
        classes = joined(next(faces), next(faces), mesh.complex.size(k))
        if classes.max() + 1 > result.complex.size(k):
            one_each = np.unique(classes, return_index=True)[1]
            target = result.complex.index(vertices[mesh.complex.simplices(k)[one_each]])
            strays = one_each[np.bincount(target)[target] > 1]
            if k:
                _refuse_coarse(mesh, k, strays)
            _mismatch(mesh.corners(0, strays)[0, 0], "a point is paired, but no facet there is")

    if mesh.is_full_dimensional:
        sums = result.complex.boundary(n)[image[met]] @ result.handedness
        if sums.any():
            raise MeshError(
                f"the gluing at {mesh.place(n - 1, met[abs(sums).argmax()])} is a reflection, "
                "which reverses the orientation of space. Glue by translations or rotations, or "
                "build a one-sided space with Mesh.from_edge_lengths."
            )


def _slit_tips(mesh: Triangulation) -> Array:
    """The (n - 2)-simplices where the seam meets the boundary, yet the cells make a full turn."""
    K, n = mesh.complex, mesh.dim
    is_glued = np.bincount(mesh.vertex_numbers) > 1
    ends = K.closure(n - 1, mesh.boundary_facets)[n - 2] & is_glued[K.simplices(n - 2)].all(axis=1)
    cells = np.flatnonzero(ends[K.cell_faces(n - 2)].any(axis=1))
    angles = geometry.dihedral_angles(mesh.corners(n, cells))
    turns = np.bincount(K.cell_faces(n - 2)[cells].ravel(), angles.ravel(), len(ends)) / (2 * np.pi)
    return np.flatnonzero(ends & (abs(turns - 1) < _TOLERANCE))


def _congruent(points: Array, a: Array, b: Array) -> Array:
    """Whether the points in each row of `a` are as far apart as those in that row of `b`."""
    i, j = subsets(a.shape[1], 2).T
    x, y = (geometry.norms(points[rows[:, i]] - points[rows[:, j]]) for rows in (a, b))
    return np.asarray((abs(x - y) <= _TOLERANCE * x).all(axis=1))


def _with_images(points: Array, vertices: Array, simplices: Array) -> Array:
    """The simplices that other copies of their own vertices span in the same shape."""
    copies = table_matrix(vertices[:, None], 1, len(points)).T.tocsr()
    images = simplices[:, :0]
    for j in range(simplices.shape[1]):
        found = copies[vertices[simplices[:, j]]].tocoo()
        simplices, images = simplices[found.row], np.column_stack([images[found.row], found.col])
        fits = _congruent(points, simplices[:, : j + 1], images)
        simplices, images = simplices[fits], images[fits]
    return np.asarray(simplices[(simplices != images).any(axis=1)])


def _refuse_coarse(mesh: Triangulation, k: int, simplices: Array) -> None:
    if len(simplices):
        raise MeshError(
            f"the mesh is too coarse to glue at {mesh.place(k, simplices[0])}: simplices that "
            "should stay apart would have the same vertices. It needs three cells or more across "
            "each period, so call refine() before glue(). Where the sides meet on an axis of "
            "rotation, refining does not help: mesh with three cells or more round the axis, or "
            "leave a bore there. Each point on the axis must be paired with itself."
        )


def _mismatch(point: Array, fault: str) -> NoReturn:
    raise MeshError(
        f"the sides to be glued do not match: at {place(point)}, {fault}. Mesh both sides alike "
        "(in Gmsh: Periodic Curve, Periodic Surface), and pair every point of them."
    )
