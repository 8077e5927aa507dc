"""Pictures of chains, cochains, loops and trees."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from matplotlib import colors
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from dec.algebra import Chain, Cochain
from dec.arrays.tables import Array, mask_of
from dec.errors import DataError
from dec.mesh import geometry
from dec.mesh.mesh import Mesh
from dec.mesh.operations.subdivision import turned
from dec.plot import marks, scales, skins
from dec.plot.layout import Drawable, Layout, as_points, layout_of
from dec.plot.meshes import MOST_MARKS, backdrop
from dec.plot.scene import Scene

COLOURS = ("#d62839", "#1768c9", "#159447", "#ef8a0c", "#8d3fc4", "#0aa5b5", "#d6409f", "#7a5230")
_MOST_NUMBERS, _MOST_ARROWS = 60, 400


def chain(
    on: Drawable,
    c: Chain | Cochain,
    ax: Axes | None = None,
    *,
    label: str = "",
    color: Any = None,
    coefficients: bool | None = None,
    scale: scales.Scale = None,
    cmap: str | None = None,
) -> Axes:
    """A chain or a cochain, simplex by simplex.

    An edge or a triangle has an arrow, turned so that its coefficient is positive. Other simplices
    are dots with a sign; that of a tetrahedron in space is for the right hand. `coefficients` are
    written out, by default if there are few. Whole numbers that are written, or all alike, have one
    `color`. Others go by a `scale`, as in `form`.
    """
    terms = Terms(layout_of(on), c)
    if coefficients and len(terms.values) > MOST_MARKS:
        raise DataError(f"{len(terms.values):,} coefficients could not be read. Leave them out.")
    is_written = len(terms.values) <= _MOST_NUMBERS if coefficients is None else coefficients
    is_plain = c.coefficients.dtype.kind != "f" and (is_written or len(set(terms.values)) < 2)
    if color is not None and not colors.is_color_like(color):
        raise DataError(f"{color!r} is no colour. Give a name such as 'red', or '#d62839'.")
    if color is None and not (is_plain and scale is None and cmap is None):
        paints = terms.colouring(terms.values, scale, cmap)
        ax = terms.draw(ax, paints, is_written)
        scales.colour_bar(paints, [ax], label or terms.quantity)
        return ax
    scene = backdrop(terms.layout, ax)
    color = _next_colour(scene) if color is None else color
    terms.mark(scene, color, np.ones(len(terms.values), bool), is_written)
    scene.name([(label, _key(c.degree, color))])
    return scene.ax


class Terms:
    """The corners of each copy of a chain's simplices, as they are turned, and their `values`."""

    def __init__(self, layout: Layout, c: Chain | Cochain) -> None:
        if not isinstance(c, Chain | Cochain):
            raise DataError(
                f"plot.chain draws a Chain or a Cochain, not {type(c).__name__}. For a form u, use "
                "plot.form, or dec.Cochain(u.mesh.complex, u.degree, u.integrals)."
            )
        if not c.complex.matches(layout.complex):
            raise DataError(
                f"{c!r} is on {c.complex!r}, not on the {layout.complex!r} that is drawn. Give the "
                "mesh or the complex that it was built on."
            )
        self.layout, self.degree, self.has_arrows = layout, c.degree, c.degree in (1, 2)
        if not 0 <= c.degree <= layout.complex.dim:  # such as the boundary of a point
            self.degree, self.has_arrows = 0, False
        places, self.corners = layout.copies(self.degree, c.support)
        self.values = c.coefficients[places]
        if self.has_arrows:
            self.corners, self.values = turned(self.corners, self.values), abs(self.values)
        elif self.degree == layout.points.shape[1]:
            is_left = geometry.multivectors(self.corners)[:, 0] < 0
            self.values = np.where(is_left, -self.values, self.values)
        self.quantity = "size of the coefficient" if self.has_arrows else "coefficient"

    def colouring(self, values: Array, scale: scales.Scale, cmap: str | None) -> ScalarMappable:
        for_sizes = "viridis_r" if self.has_arrows else None
        return scales.colouring(values.astype(float), scale, cmap, for_sizes)

    def draw(self, ax: Axes | None, paints: ScalarMappable, is_written: bool | None = None) -> Axes:
        """Draw by a colour scale, and leave out the rounding errors."""
        scene, values = backdrop(self.layout, ax), self.values.astype(float)
        kept = abs(values) > scales.NOISE * scales.reach(paints)
        is_written = len(values) <= _MOST_NUMBERS if is_written is None else is_written
        self.mark(scene, paints.to_rgba(values[kept]), kept, is_written)
        return scene.ax

    def mark(self, scene: Scene, colour: Any, kept: Array, is_written: bool) -> None:
        corners, k = scene.seen(self.corners[kept]), self.degree
        if not len(corners):
            return
        _draw_simplices(scene, corners, colour, _width(len(corners)))
        if self.has_arrows and len(corners) <= _MOST_ARROWS:
            marks.orientations(scene, corners, colour if k == 1 else "#1b2330")
        if is_written:
            words = [f"{x:.3g}" if isinstance(x, float) else str(x) for x in self.values[kept]]
            at = 0.6 * corners[:, 0] + 0.4 * corners[:, 1] if k == 1 else corners.mean(axis=1)
            if not self.has_arrows:  # beside the dot, and beside the vertex's own number
                at = at + np.array([0.05, 0.05, 0]) * np.ptp(self.layout.points, axis=0).max()
                scene.include(at)
            marks.texts(scene, at, [word.replace("-", "−") for word in words], "#1b2330")


def loops(
    on: Drawable | None,
    cycles: Mapping[str, Chain | ArrayLike] | Sequence[Chain | ArrayLike] | Chain | Array,
    ax: Axes | None = None,
) -> Axes:
    """Loops, paths and surfaces, each in its own colour: one, a list, or a dict by name.

    Each is a chain, or a closed polygon (N, space). Polygons need no mesh, and `on` may be None.
    A curve has a gap where it passes under another. Up to eight have a legend and an arrow.
    """
    if isinstance(cycles, Chain | Cochain) or (isinstance(cycles, np.ndarray) and cycles.ndim == 2):
        cycles = {"": cycles}
    elif isinstance(cycles, Sequence | np.ndarray):
        cycles = {f"cycle {i}": cycle for i, cycle in enumerate(cycles)}
    if not isinstance(cycles, Mapping) or (on is None and not cycles):
        raise DataError(f"give a list or a dict of chains or polygons, not {repr(cycles)[:80]}.")
    layout = None if on is None else layout_of(on)
    shapes = [_corners(layout, cycle) for cycle in cycles.values()]
    spaces = {corners.shape[2] for corners in shapes} | {x.points.shape[1] for x in [layout] if x}
    if len(spaces) > 1:
        raise DataError(f"the points have {sorted(spaces)} coordinates. Give all the same number.")
    scene = Scene.of(ax) if layout is None else backdrop(layout, ax)
    if layout is None:
        scene.frame(np.concatenate(shapes)[:, 0])

    shapes, is_crowded = list(map(scene.seen, shapes)), len(shapes) > len(COLOURS)
    curves = [corners for corners in shapes if corners.shape[1] == 2]
    curves, gaps = marks.with_gaps(curves) if scene.is_spatial else (curves, np.zeros((0, 3)))
    broken = iter(curves)
    for i, ((name, cycle), corners) in enumerate(zip(cycles.items(), shapes, strict=True)):
        colour, k = _next_colour(scene), corners.shape[1] - 1
        # A curve is the wider for each later one that shares an edge with it, and so still shows.
        width = 1.4 if is_crowded else 2.2 * (1 + sum(_meet(corners, c) for c in shapes[i + 1 :]))
        _draw_simplices(scene, next(broken) if k == 1 else corners, colour, width)
        if k == 2 and isinstance(cycle, Chain):
            marks.lines(scene, scene.seen(_corners(layout, cycle.boundary())), colour, 0.8)
        if k == 1 and len(corners) and not is_crowded:
            marks.arrow(scene, corners, gaps, colour, 0.1 + width / 30)
        if not is_crowded:
            scene.name([(str(name), _key(k, colour))])
    return scene.ax


def _meet(a: Array, b: Array) -> bool:
    """Whether two sets of simplices have one in common."""
    first, second = (corners.sum(axis=1)[:, :2] @ [1, 1j] for corners in (a, b))
    return a.shape[1] == b.shape[1] and bool(np.isin(first, second).any())


def _corners(layout: Layout | None, cycle: Chain | ArrayLike) -> Array:
    if not isinstance(cycle, Chain | Cochain):
        points = as_points(cycle, "a loop that is no Chain")
        return np.stack([points, np.roll(points, -1, axis=0)], axis=1)
    if layout is None:
        raise DataError("a chain has no points of its own. Give its mesh or complex, not None.")
    return Terms(layout, cycle).corners


@runtime_checkable
class Tree(Protocol):
    """Some edges of a mesh, as `topology.spanning_tree` gives them."""

    @property
    def mesh(self) -> Mesh: ...

    @property
    def edges(self) -> Array: ...


def tree(
    on: Drawable, edges: Tree | ArrayLike, ax: Axes | None = None, *, cotree: bool = True
) -> Axes:
    """A spanning tree, or a list of edge numbers, and the other edges as its co-tree."""
    layout = layout_of(on)
    if isinstance(edges, Tree):
        if not edges.mesh.complex.matches(layout.complex):
            raise DataError("the tree is of another mesh. Draw it on its own: tree.mesh.")
        edges = edges.edges
    inside = Chain.on(layout.complex, 1, edges, 1).support
    outside = np.flatnonzero(~mask_of(inside, layout.complex.size(1)))
    scene, width = backdrop(layout, ax), _width(len(inside))
    if cotree:
        dashes = {"linestyles": (0, (3, 3))} if len(outside) < MOST_MARKS else {}
        segments = scene.seen(layout.copies(1, outside)[1])
        marks.lines(scene, segments, COLOURS[3], width / 2, behind=0, **dashes)
    marks.lines(scene, scene.seen(layout.copies(1, inside)[1]), COLOURS[1], width, 0, zorder=2.5)
    dashed = Line2D([], [], color=COLOURS[3], linewidth=1.2, linestyle="--")
    scene.name([("tree", _key(1, COLOURS[1])), ("co-tree" if cotree else "", dashed)])
    return scene.ax


def _width(count: int) -> float:
    return float(np.clip(35 / np.sqrt(count + 1), 0.4, 2.4))


def _next_colour(scene: Scene) -> str:
    scene.colours_used += 1
    return COLOURS[(scene.colours_used - 1) % len(COLOURS)]


def _draw_simplices(scene: Scene, corners: Array, colour: Any, width: float) -> None:
    if corners.shape[1] == 2:
        marks.lines(scene, corners, colour, width, zorder=3)
    elif corners.shape[1] == 3:
        skins.glass(scene, corners, colour, 0.35 if colors.is_color_like(colour) else 0.9)
    else:  # a dot must show round its vertex's number
        marks.dots(scene, corners.mean(axis=1), colour, 560 if scene.ax.texts else 70)


def _key(k: int, colour: Any) -> Artist:
    if k == 2:
        return Patch(color=colour, alpha=0.5)
    return Line2D([], [], color=colour, linewidth=2.4 * (k == 1), marker="" if k == 1 else "o")
