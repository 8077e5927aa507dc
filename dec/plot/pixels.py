"""A field at the pixels of a picture: in the plane, on a surface, or in a section of a solid."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from dec.arrays.tables import Array, blocks, mask_of, table_matrix
from dec.errors import DataError
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh import geometry
from dec.plot import skins
from dec.plot.layout import as_points
from dec.plot.plane import Plane, Section, is_cut, plane_of
from dec.plot.raster import Grid, Raster
from dec.plot.scene import Scene


def require_field(u: object) -> None:
    """Refuse what is no field in at most three dimensions."""
    if not isinstance(u, CellwiseField):
        raise DataError(
            f"this picture needs a Form, not {type(u).__name__}. Make one with "
            "dec.DeRham(mesh).interpolate(k, field). For a cochain, use plot.chain."
        )
    u.mesh.require_coordinates("the picture of a form")
    if u.mesh.points.shape[1] > 3:
        raise DataError(
            f"a form in {u.mesh.points.shape[1]} dimensions cannot be drawn. Draw its integrals "
            "with plot.chain."
        )


class Pixels:
    """A field on a mesh of 2 or 3 dimensions, sampled as some axes see it.

    `values` has the scalar or the vector's size at each covered pixel of `raster`. `arrows` has
    the part of the vector that lies in the section or surface, as it is seen; for scalars, None.
    `walls` are the segments at which what is seen ends.
    """

    def __init__(
        self,
        u: CellwiseField,
        ax: Axes | None,
        section: Section,
        window: ArrayLike | None,
        smooth: bool,
    ) -> None:
        mesh, opened = u.mesh, u.mesh.unglued()
        if section is not None and mesh.dim != 3:
            raise DataError(f"only a solid has sections, and this mesh is {mesh.dim}-dimensional.")
        plane, box = None, None if window is None else _box(window)
        if mesh.dim == 3 and not (isinstance(section, str) and section == "boundary"):
            shown = None if ax is None or section is not None else Scene.of(ax).plane
            plane = shown or plane_of(u, section)
            cells = _cut_cells(u, plane)
        self.scene = scene = Scene.of(ax)
        if mesh.dim == 3 and not scene.is_empty and scene.plane != plane:
            raise DataError("these axes show another section, or none. Draw on empty ones.")
        scene.frame(mesh.bounds, plane)

        if plane is not None:
            corners = scene.seen(mesh.corners(3, cells)) - [0, 0, plane.height]
            self.walls = scene.seen(plane.cut(opened.corners(2, opened.boundary_facets)))
        elif mesh.dim == 3:
            facets = opened.boundary_facets
            cells, corners = (
                opened.incident_cells(2, facets)[0],
                scene.seen(opened.corners(2, facets)),
            )
            self.walls = skins.contours(corners, opened.complex.d(1)[facets].indices, 80)
        else:
            cells, corners = np.arange(len(mesh.cells)), scene.seen(mesh.corners())
            own = corners if opened is mesh else scene.seen(opened.corners())
            self.walls = skins.contours(own, opened.complex.cell_faces(1).ravel(), 80)
        if box is None:
            box = corners if plane is None else self.walls
        self.raster = raster = Raster(corners, Grid(box))
        if not len(raster.simplices):
            raise DataError("nothing of the mesh shows. Choose another window, or another view.")

        cells, λ = cells[raster.simplices], raster.barycentric()
        if mesh.dim == 3 and plane is None:
            points = np.einsum("ni,nij->nj", λ, corners[raster.simplices])
            λ = geometry.barycentric(scene.seen(mesh.corners(3, cells)), points)
        self.values = smoothed(u, cells, λ) if smooth else sampled(u, cells, λ[:, None])[:, 0]
        self.arrows: Array | None = None
        if self.values.ndim == 2:
            self.values, self.arrows = geometry.norms(self.values), scene.seen(self.values)
        if scene.is_spatial:
            scene.cover, self.shadows = raster, skins.shadows(corners)[raster.simplices]
            if self.arrows is not None:
                normals = skins.normals(corners)[raster.simplices]
                self.arrows -= normals * (self.arrows * normals).sum(axis=1, keepdims=True)


def _box(window: ArrayLike) -> Array:
    box = as_points(window, "a window, ((left, right), (bottom, top)),").T
    if box.shape != (2, 2) or (box[0] >= box[1]).any():
        raise DataError(f"a window is ((left, right), (bottom, top)), not {window!r}.")
    return box


def _cut_cells(u: CellwiseField, plane: Plane) -> Array:
    heights = u.mesh.points[:, plane.normal]
    cells = np.flatnonzero(is_cut(heights[u.mesh.cells], plane.height))
    if not len(cells):
        low, high = u.mesh.bounds[:, plane.normal]
        raise DataError(
            f"the plane {plane} misses the mesh, which reaches from {low:.6g} to {high:.6g} on "
            "that axis. Choose another section."
        )
    return cells


def sampled(u: CellwiseField, cells: Array, λ: Array) -> Array:
    """The values at barycentric coordinates (N, Q, n + 1) in some cells, or their real parts."""
    return np.concatenate(
        [u.sample(QuadraturePoints(u.mesh, cells[b], λ[b])).real for b in blocks(len(λ), 32)]
    )


def smoothed(u: CellwiseField, cells: Array, λ: Array) -> Array:
    """The values of the linear field that has u's mean at each vertex. Regions do not mix."""
    mesh, n = u.mesh, u.mesh.dim + 1
    vertices, count = u.nodes, u.nodes.max() + 1
    near = np.flatnonzero(mask_of(vertices[cells], count)[vertices].any(axis=1))
    nodes = vertices[near] + count * (mesh.regions.labels()[near, None] + 1)
    nodes = np.unique(nodes, return_inverse=True)[1].reshape(nodes.shape)
    values = sampled(u, near, np.broadcast_to(np.eye(n), (len(near), n, n)))
    volumes = np.repeat(mesh.volumes()[near], n)[:, None]
    weights = table_matrix(nodes.reshape(-1, 1), volumes, nodes.max() + 1).T
    means = weights @ values.reshape(nodes.size, -1) / weights.sum(axis=1)[:, None]
    at_corners = means[nodes[np.searchsorted(near, cells)]]
    return np.asarray(np.einsum("ni,nij->nj", λ, at_corners).reshape(-1, *values.shape[2:]))
