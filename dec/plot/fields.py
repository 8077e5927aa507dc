"""Pictures of forms, as the scalar and vector fields that they stand for."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from matplotlib import colors, patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from dec.arrays.tables import Array, is_number
from dec.errors import DataError, require_choice
from dec.forms.fields.cellwise import CellwiseField, Derived
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh.geometry import norms
from dec.plot import marks, scales
from dec.plot.pixels import Pixels, require_field, sampled
from dec.plot.plane import Section
from dec.plot.raster import pieces
from dec.plot.scene import INK, Scene, axes_of
from dec.plot.streams import traced

_LINES_ACROSS, _ARROWS_ACROSS, _HEADS_ACROSS = 30, 16, 2

_PARTS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "real": ("real part", np.real),
    "imag": ("imaginary part", np.imag),
    "abs": ("amplitude", lambda values: norms(abs(np.atleast_3d(values)))),
}


def form(
    u: CellwiseField,
    ax: Axes | None = None,
    *,
    label: str = "",
    vectors: str | None = "lines",
    section: Section = None,
    window: ArrayLike | None = None,
    smooth: bool = False,
    part: Literal["real", "imag", "abs"] = "real",
    scale: scales.Scale = None,
    cmap: str | None = None,
) -> Axes:
    """A form of any degree and order: a scalar by colours, a vector by its size and `vectors`.

    `vectors` is "lines", "arrows" or None. Each pixel has the form's own value there, jumps and
    all, unless `smooth` asks for means at the vertices. A solid is shown in a `section`: "z",
    ("z", 0.5) or "boundary"; by default, the plane that the field crosses least. `window` is
    ((left, right), (bottom, top)). `scale` is (low, high), "log" or a matplotlib norm, and `label`
    names the colour bar. On a line, the picture is the graph of the field.

    Of a complex field it shows one `part`: "real", "imag", or the amplitude "abs".
    """
    picture = Picture(u, ax, vectors, section, window, smooth, part)
    paints = picture.colouring(picture.values, scale, cmap)
    ax = picture.draw(paints, label)
    if picture.has_colours:
        scales.colour_bar(paints, [ax], label or picture.quantity)
    return ax


def streamlines(
    u: CellwiseField,
    ax: Axes | None = None,
    *,
    section: Section = None,
    window: ArrayLike | None = None,
    smooth: bool = False,
    density: float = 1,
    floor: float = scales.NOISE,
    color: Any = INK,
) -> Axes:
    """The lines of a vector field alone, as in `form`. They end at every wall, however thin.

    In a section they follow the part of the field that lies in it. They are spaced evenly, so
    their `density` tells nothing of the field's size. There are none where the field is below
    `floor` times its greatest size.
    """
    require_field(u)
    if u.mesh.dim == 1 or sampled(u, np.zeros(1, int), np.eye(u.mesh.dim + 1)[None]).ndim == 2:
        raise DataError(f"{u!r} is a scalar field, and has no lines. Try u.d(), or plot.form.")
    if not (is_number(density) and 0.1 <= density <= 5):
        raise DataError(f"the density of lines goes from 0.1 to 5, not {density!r}.")
    if not (is_number(floor) and 0 <= floor < 1):
        raise DataError(f"the floor is a share of the greatest size, from 0 to 1, not {floor!r}.")
    if not colors.is_color_like(color):
        raise DataError(f"color={color!r} is not one of matplotlib's colours.")
    pixels = Pixels(u, ax, section, window, smooth)
    _draw_walls(pixels, window is not None)
    _draw_lines(pixels, floor * pixels.values.max(), density, color)
    return pixels.scene.ax


class Picture:
    """A field that has been sampled, and waits for its colours."""

    def __init__(
        self,
        u: CellwiseField,
        ax: Axes | None,
        vectors: str | None = "lines",
        section: Section = None,
        window: ArrayLike | None = None,
        smooth: bool = False,
        part: str = "real",
    ) -> None:
        require_field(u)
        require_choice("part", part, _PARTS)
        degree, given, (words, take) = getattr(u, "degree", None), u, _PARTS[part]
        if part != "real":
            u = Derived(u.mesh, u, lambda samples: take(given.sample(samples)), part != "abs")
        if vectors is not None:
            require_choice("way to draw vectors", vectors, ("lines", "arrows"))
        self._vectors, self._has_window, mesh = vectors, window is not None, u.mesh
        self.has_colours, self._pixels = mesh.points.shape[1] > 1, None
        if mesh.dim == 1:
            if section is not None or window is not None or smooth:
                raise DataError("a form on a curve has no section, window or smoothing.")
            t = np.linspace(0, 1, max(2, 600 // len(mesh.cells)))
            λ = np.broadcast_to(np.column_stack([1 - t, t]), (len(mesh.cells), len(t), 2))
            self.values = sampled(u, np.arange(len(λ)), λ)
            self._points, self._ax = λ @ mesh.corners(), axes_of(ax)
        else:
            self._pixels = Pixels(u, ax, section, window, smooth)
            self.values, self._ax = self._pixels.values, self._pixels.scene.ax
        self.is_vector = self._pixels is not None and self._pixels.arrows is not None
        measure = "size" if self.is_vector else "density" if degree else "value"
        first = given.sample(
            QuadraturePoints(
                mesh,
                np.arange(len(mesh.cells))[:: 1 + len(mesh.cells) // 1000],
                np.eye(mesh.dim + 1)[:1],
            )
        )
        if part != "real" or np.iscomplexobj(first):
            measure = f"size of the {words}" if self.is_vector else words
        self.quantity = f"{measure} of the {'field' if degree is None else f'{degree}-form'}"

    def colouring(self, values: Array, scale: scales.Scale, cmap: str | None) -> ScalarMappable:
        return scales.colouring(values, scale, cmap, "magma" if self.is_vector else None)

    def draw(self, paints: ScalarMappable, label: str = "") -> Axes:
        if self._pixels is None:
            self._draw_on_curve(paints, label)
            return self._ax
        pixels, scene, raster = self._pixels, self._pixels.scene, self._pixels.raster
        style = {"norm": paints.norm, "cmap": paints.cmap, "interpolation_stage": "rgba"}
        scene.show(raster.image(pixels.values), raster.grid, zorder=0.5, **style)
        scene.has_field = True
        if scene.is_spatial:
            shade = np.outer(pixels.shadows, [0, 0, 0, 0.3])
            scene.show(raster.image(shade, 0), raster.grid, zorder=0.6)
        _draw_walls(pixels, self._has_window)
        if self.is_vector and self._vectors == "lines":
            _draw_lines(pixels, scales.NOISE * scales.reach(paints), 1, "white")
        elif self.is_vector and self._vectors == "arrows":
            _draw_arrows(pixels, scales.reach(paints))
        return self._ax

    def _draw_on_curve(self, paints: ScalarMappable, label: str) -> None:
        points, values, ax = self._points, self.values, self._ax
        if self.has_colours:
            scene = Scene.of(ax)
            scene.frame(points.reshape(-1, points.shape[2]))
            segments = np.stack([points[:, :-1], points[:, 1:]], axis=2)
            means = (values[:, :-1] + values[:, 1:]).ravel() / 2
            marks.lines(scene, scene.seen(segments).reshape(-1, 2, 3), paints.to_rgba(means), 3)
            return
        graph = np.dstack([points, values])
        broken = np.pad(graph, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        ax.plot(*broken.reshape(-1, 2).T, label=label)
        ax.set_xlabel("x")
        ax.set_ylabel((label or self.quantity) if len(ax.lines) == 1 else "", parse_math=False)
        if label and len(ax.lines) > 1:
            for text in ax.legend(loc="upper right").get_texts():
                text.set_parse_math(False)


def _draw_walls(pixels: Pixels, has_window: bool) -> None:
    scene, grid = pixels.scene, pixels.raster.grid
    scene.ax.margins(0.01)
    marks.lines(scene, pixels.walls, "0.2", 1, behind=0, zorder=2.5)
    if has_window:
        scene.ax.set(xlim=grid.extent[:2], ylim=grid.extent[2:])
    if not scene.is_spatial and grid.step.max() > 1.5 * grid.step.min():
        scene.ax.set_aspect("auto")


def _directions(pixels: Pixels, least: float) -> Array:
    """The image of the vectors, with NaN where they are missing or no longer than `least`."""
    assert pixels.arrows is not None
    arrows = pixels.arrows[:, :2]
    return pixels.raster.image(np.where(norms(arrows)[:, None] > least, arrows, np.nan))


def _draw_lines(pixels: Pixels, least: float, density: float, colour: Any) -> None:
    scene, grid = pixels.scene, pixels.raster.grid
    image = _directions(pixels, least) / grid.step
    walls = pieces(pixels.walls, grid.step.min() / 2)[0].mean(axis=1)
    is_inside = ((grid.lower <= walls[:, :2]) & (walls[:, :2] <= grid.upper)).all(axis=1)
    image[grid.index(walls[is_inside & scene.shows(walls)])] = np.nan
    spacing = grid.counts.max() / _LINES_ACROSS / density
    if not (lines := [grid.to_points(line) for line in traced(image, spacing)]):
        return
    halo = [patheffects.withStroke(linewidth=1.4, foreground="#0006")] if colour == "white" else []
    style: dict[str, Any] = {"colors": colour, "linewidths": 0.7, "path_effects": halo}
    scene.ax.add_collection(LineCollection(lines, label="_streamlines", **style), autolim=False)
    stretches = [np.array_split(x, 1 + len(x) * _HEADS_ACROSS // grid.counts.max()) for x in lines]
    steps = np.array([x[len(x) // 2 - 1 :][:2] for each in stretches for x in each])
    at = np.column_stack([steps[:, 0], np.full(len(steps), np.inf)])
    rim = {"edgecolor": "#0008", "linewidth": 0.4} if halo else {}
    marks.heads(scene, at, steps[:, 1] - steps[:, 0], colour, 0.085, **rim)


def _draw_arrows(pixels: Pixels, reach: float) -> None:
    grid, image = pixels.raster.grid, _directions(pixels, scales.NOISE * reach)
    stride = grid.counts.max() // _ARROWS_ACROSS
    rows, columns = stride // 2 + stride * np.array(
        np.nonzero(np.isfinite(image[stride // 2 :: stride, stride // 2 :: stride, 0]))
    )
    style: dict[str, Any] = {"color": "white", "edgecolor": "#0008", "linewidth": 0.4, "zorder": 3}
    style |= {
        "angles": "xy",
        "scale_units": "xy",
        "scale": reach / (1.2 * stride * grid.step.min()),
    }
    if len(rows):
        at = grid.to_points(np.column_stack([columns, rows]))
        pixels.scene.ax.quiver(*at.T, *image[rows, columns].T, pivot="mid", width=0.007, **style)
