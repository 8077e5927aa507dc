"""The picture of a field on a surface in space."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib import cm, colors
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from dec.arrays import Array, distinct_rows
from dec.mesh import geometry
from dec.mesh.mesh import Mesh

_ARROWS_ACROSS = 16
_ARROW = np.array([[-0.5, 0.2], [0.5, 0], [-0.5, -0.2]])


def surface_figure(mesh: Mesh, vectors: Array, title: str, label: str) -> Figure:
    """The size of a vector on each cell as a colour, and its direction by arrowheads."""
    figure = Figure((8.5, 7), dpi=120, layout="constrained")
    with matplotlib.rc_context({"text.parse_math": False}):  # names are text, $ and all
        figure.suptitle(title, fontsize=14)
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    corners, sizes, spacing = mesh.corners(), geometry.norms(vectors), mesh.extent / _ARROWS_ACROSS
    scale = cm.ScalarMappable(colors.Normalize(0, max(sizes.max(), 2 * sizes.min()) or 1), "magma")

    centres = corners.mean(axis=1)
    shown = distinct_rows(((centres - mesh.bounds[0]) // spacing).astype(int))[0]
    shown = shown[sizes[shown] > 1e-6 * sizes.max()]
    along = vectors[shown] / sizes[shown, None]
    normals = np.cross(*np.swapaxes(corners[shown, 1:] - corners[shown, :1], 0, 1))
    frames = np.stack([along, np.cross(normals / geometry.norms(normals)[:, None], along)], axis=1)
    # Arrowheads are sorted by depth among the cells, so they are drawn a little nearer to the eye.
    elevation, azimuth = np.radians([32, -66])
    eye = np.append(
        np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)
    )
    lift = np.maximum(geometry.diameters(corners[shown]), spacing)[:, None] * eye * 0.7
    arrows = (centres[shown] + lift)[:, None] + 0.5 * spacing * _ARROW @ frames

    paints = np.vstack([scale.to_rgba(sizes), np.tile(colors.to_rgba("#7fe3ff"), (len(arrows), 1))])
    shapes = np.concatenate([corners, arrows])
    axes.add_collection3d(
        Poly3DCollection(shapes, facecolors=paints, edgecolors=paints, linewidths=0.3)
    )
    middle, sides = mesh.bounds.mean(axis=0), np.ptp(mesh.bounds, axis=0).clip(0.2 * mesh.extent)
    for name, limits in zip(
        "xyz", np.transpose([middle - sides / 2, middle + sides / 2]), strict=True
    ):
        axes.set(**{f"{name}lim": limits, f"{name}label": name})
    axes.set_proj_type("ortho")
    axes.set_box_aspect(sides)
    axes.view_init(*np.degrees([elevation, azimuth]))
    axes.locator_params(nbins=3)
    figure.colorbar(scale, ax=axes, label=label, shrink=0.7, pad=0.08)
    return figure
