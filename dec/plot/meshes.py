"""Pictures of meshes and complexes."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dec.arrays.tables import Array, mask_of
from dec.errors import DataError, require_choice
from dec.mesh.mesh import Mesh
from dec.plot import marks, skins
from dec.plot.layout import Drawable, Layout, layout_of
from dec.plot.scene import INK, Scene
from dec.plot.surfaces import COLOURS, parts_of

Degrees: TypeAlias = bool | int | Iterable[int]

MOST_MARKS = 2000
_PLAIN, _GLASS, _DUAL = "#e3e8ef", "#8fa1b8", "#c2410c"
_BY_DEGREE = ("#1b2330", "#1768c9", "#b3202f", "#159447")


def mesh(
    on: Drawable,
    ax: Axes | None = None,
    *,
    groups: str | None = "regions",
    numbers: Degrees = False,
    orientations: Degrees = False,
    dual: str | None = None,
) -> Axes:
    """The cells and edges of a mesh or a complex; of a solid, those of its boundary.

    `groups` colours the "regions" or the "patches". `numbers` and `orientations` mark the simplices
    of some degrees, or with True of all. `dual` adds the edges of the "circumcentric" or the
    "barycentric" dual. With any of those three, a solid is see-through. Over a field, only the
    edges are drawn.
    """
    layout = layout_of(on)
    if groups is not None:
        require_choice("kind of group", groups, ("regions", "patches"))
    numbered = _degrees(layout, "numbers", numbers, range(layout.complex.dim + 1))
    turned = _degrees(
        layout, "orientations", orientations, range(1, min(layout.complex.dim, 2) + 1)
    )
    spokes = None if dual is None else _dual_edges(layout, dual)
    scene = framed(layout, ax)
    if layout.drawn.dim == 3 and (numbered or turned or dual):
        _draw_outline(scene, layout)
        _draw_edges(scene, layout, np.arange(layout.drawn.size(1)))
    elif scene.plane is not None and layout.drawn.dim == layout.points.shape[1] == 3:
        marks.lines(scene, scene.seen(scene.plane.cut(layout.corners(2))), INK, 0.4)
    else:
        _draw_cells(scene, layout, None if scene.has_field else groups)
    if spokes is not None:
        marks.lines(scene, scene.seen(spokes), _DUAL, 1, behind=0)
        marks.dots(scene, scene.seen(spokes[:: layout.complex.dim + 1, 0]), _DUAL, 14)
        scene.name([(f"{dual} dual", Line2D([], [], color=_DUAL, linewidth=1))])
    for k in turned:
        corners = layout.copies(k, np.arange(layout.complex.size(k)))[1]
        marks.orientations(scene, scene.seen(corners), _BY_DEGREE[k])
    for k in numbered:
        _draw_numbers(scene, layout, k)
    return scene.ax


def outline(on: Drawable, ax: Axes | None = None) -> Axes:
    """The see-through shape of a mesh, with its rims and creases, to draw other things inside."""
    layout = layout_of(on)
    scene = framed(layout, ax)
    _draw_outline(scene, layout)
    return scene.ax


def parts(on: Mesh, ax: Axes | None = None) -> Axes:
    """The regions and the walls of the holes, less the air round them.

    In space they are solids. In the plane, and over a section, they are outlines.
    """
    if not (
        isinstance(on, Mesh) and on.has_coordinates and on.is_full_dimensional and on.dim in (2, 3)
    ):
        raise DataError(
            f"parts needs a Mesh that fills the plane or space, not {repr(on)[:80]}. Try plot.mesh."
        )
    scene, found = Scene.of(ax), parts_of(on.unglued())
    if scene.is_empty and (on.dim == 2 or not found):
        (outline if on.dim == 2 else mesh)(on, scene.ax)
    if not found:
        return scene.ax
    corners = np.concatenate([part.corners for part in found])
    scene.frame(corners.reshape(-1, on.dim))
    if on.dim == 3 and scene.plane is None:
        paints = colors.to_rgba_array([part.colour for part in found])
        counts = [len(part.corners) for part in found]
        skins.solid(scene, scene.seen(corners), np.repeat(paints, counts, axis=0))
    else:  # where two parts share an outline, the smaller one shows
        for _, corners, colour in sorted(found, key=lambda part: -len(part.corners)):
            segments = scene.plane.cut(corners) if scene.plane and on.dim == 3 else corners
            marks.lines(scene, scene.seen(segments), colour, 2, zorder=3)
    scene.name([(part.name, Patch(facecolor=part.colour, edgecolor=INK)) for part in found])
    return scene.ax


def framed(layout: Layout, ax: Axes | None) -> Scene:
    scene = Scene.of(ax)
    scene.frame(layout.points, has_units=layout.mesh is not None)
    return scene


def backdrop(layout: Layout, ax: Axes | None) -> Scene:
    """The scene of some axes. If they are empty, they get a faint picture of the complex."""
    scene = Scene.of(ax)
    if scene.is_empty:
        _draw_outline(framed(layout, scene.ax), layout)
        if layout.drawn.size(1) < (100 if scene.is_spatial else MOST_MARKS):
            _draw_edges(scene, layout, np.arange(layout.drawn.size(1)), "#aab3c0")
        if layout.names is not None or (layout.mesh is None and len(layout.points) < 50):
            _draw_numbers(scene, layout, 0)
    return scene


def _degrees(layout: Layout, what: str, given: Degrees, possible: range) -> list[int]:
    if isinstance(given, bool):
        given = possible if given else ()
    degrees = list(given) if isinstance(given, Iterable) else [given]
    for k in degrees:
        if not isinstance(k, int | np.integer) or k not in possible:
            raise DataError(f"{what} takes True, or degrees among {list(possible)}, not {k!r}.")
        if (count := layout.complex.size(k)) > MOST_MARKS:
            raise DataError(
                f"the {what} of {count:,} simplices of degree {k} could not be read. Draw a "
                f"submesh that has at most {MOST_MARKS:,}."
            )
    return degrees


def _draw_outline(scene: Scene, layout: Layout) -> None:
    K, skin = layout.drawn, layout.skin()
    if not len(skin):
        marks.lines(scene, scene.seen(layout.corners(1)), "#aab3c0", 0.8)
        scene.include(scene.seen(layout.points))
    elif scene.plane is not None and layout.points.shape[1] == 3:
        marks.lines(scene, scene.seen(scene.plane.cut(layout.corners(2, skin))), INK, 1)
    else:
        triangles = scene.seen(layout.corners(2, skin))
        if not scene.has_field:
            skins.glass(scene, triangles, _GLASS, 0.13)
        marks.lines(scene, skins.contours(triangles, K.d(1)[skin].indices), INK, 0.6)


def _draw_edges(scene: Scene, layout: Layout, edges: Array, colour: str = INK) -> None:
    """Edges, the thinner the more there are. Too many to tell apart are left out."""
    if len(edges) <= marks.MOST_LINES or layout.drawn.dim == 1:
        width = float(np.clip(14 / np.sqrt(len(edges) + 1), 0.12, 1))
        marks.lines(scene, scene.seen(layout.corners(1, edges)), colour, width, 0, zorder=1.5)


def _draw_cells(scene: Scene, layout: Layout, kind: str | None) -> None:
    K, skin = layout.drawn, layout.skin()
    triangles = scene.seen(layout.corners(2, skin))
    k, labels, palette = _groups(scene, layout, kind, skin)
    if len(skin) and not scene.has_field:
        skins.solid(scene, triangles, palette[labels] if k == 2 else _PLAIN)
    sides = K.d(1)[skin].indices
    is_edge = mask_of(sides, K.size(1)) if K.dim > 2 and len(skin) else np.ones(K.size(1), bool)
    _draw_edges(scene, layout, np.flatnonzero(is_edge))
    if len(skin):
        marks.lines(scene, skins.contours(triangles, sides), INK, 0.9, behind=0)
    elif len(layout.points) < MOST_MARKS:
        marks.dots(scene, scene.seen(layout.points), INK, 16)
    if k < 2:
        members = np.flatnonzero(labels >= 0)
        corners, paints = scene.seen(layout.corners(k, members)), palette[labels[members]]
        if k == 1:
            marks.lines(scene, corners, paints, 3, zorder=3)
        else:
            marks.dots(scene, corners[:, 0], paints, 60)


def _groups(
    scene: Scene, layout: Layout, kind: str | None, skin: Array
) -> tuple[int, Array, Array]:
    """Name the groups that show. Gives the degree drawn, each simplex's group, and the colours."""
    source = layout.mesh
    if source is None or kind is None or (source.dim > 1 and not len(skin)):
        return 2, np.full(len(skin), -1), colors.to_rgba_array(_PLAIN)
    groups = source.regions if kind == "regions" else source.patches
    k, labels = source.dim - (kind == "patches"), groups.labels()
    if source.dim == 3:
        k, labels = 2, labels[source.incident_cells(2, skin)[0] if k == 3 else skin]
    palette = colors.to_rgba_array([*np.resize(COLOURS, len(groups)), _PLAIN])
    names, shown = list(groups), np.flatnonzero(np.bincount(labels + 1)[1:])
    scene.name([(names[i], Patch(facecolor=tuple(palette[i]), edgecolor=INK)) for i in shown])
    return k, labels, palette


def _draw_numbers(scene: Scene, layout: Layout, k: int) -> None:
    K = layout.complex
    numbers, corners = layout.copies(k, np.arange(K.size(k)))
    if k == 0:
        numbers = np.asarray(K.simplices(0)[:, 0] if layout.names is None else layout.names)[
            numbers
        ]
    words = list(map(str, numbers))
    marks.texts(scene, scene.seen(corners.mean(axis=1)), words, _BY_DEGREE[k % 4], boxed=k == 0)


def _dual_edges(layout: Layout, centre: str) -> Array:
    """The segments from the centre of each cell to those of its facets."""
    source = layout.mesh
    if source is None:
        raise DataError("a dual needs a Mesh with coordinates. Leave `dual` out.")
    dual, facets = source.dual(centre), source.complex.cell_faces(source.dim - 1).ravel()
    starts = np.repeat(dual.centres(source.dim), source.dim + 1, axis=0)
    ends = dual.centres(source.dim - 1)
    if centre == "circumcentric" and source.is_full_dimensional and source.dim > 1:
        # Both centres may lie on one side of a facet. The dual edge then does not reach it.
        sums = np.column_stack([np.bincount(facets, x) for x in starts.T])
        ends = np.where(np.bincount(facets)[:, None] == 2, sums / 2, ends)
    return np.stack([starts, ends[facets]], axis=1)
