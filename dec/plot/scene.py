"""What the layers of one picture share: the direction of view, what hides what, and the legend."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib import transforms
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from dec.arrays.tables import Array, is_number
from dec.errors import DataError
from dec.plot.plane import Plane
from dec.plot.raster import Grid, Raster

INK = "#4a5566"
_MOST_KEYS = 12


def new_figure(width: float, height: float, layout: str) -> Figure:
    """A figure that pyplot knows, so that `plt.show()` and notebooks show it."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout=layout)


def axes_of(ax: Axes | None) -> Axes:
    """The axes given, or those of a new figure."""
    if ax is None:
        return new_figure(6.4, 5.2, "compressed").add_subplot()
    if not isinstance(ax, Axes) or ax.name != "rectilinear":
        raise DataError(
            f"ax must be one of matplotlib's ordinary axes, not {type(ax).__name__}. They serve "
            "in 3D too, where dec.plot.view sets the direction of view."
        )
    return ax


def view(elevation: float = 42, azimuth: float = -62, ax: Axes | None = None) -> Axes:
    """Empty axes that show space from a direction: degrees above the plane z = 0, and from x."""
    if not (is_number(elevation) and is_number(azimuth)):
        raise DataError(f"a view needs two angles in degrees, not {elevation!r} and {azimuth!r}.")
    scene = Scene.of(ax)
    if not scene.is_empty:
        raise DataError("these axes hold a picture already. Choose the view before you draw.")
    scene.basis = _basis(elevation, azimuth)
    return scene.ax


def _basis(elevation: float, azimuth: float) -> Array:
    b, a = np.radians([elevation, azimuth])
    right = np.array([-np.sin(a), np.cos(a), 0])
    eye = np.array([np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)])
    return np.array([right, np.cross(eye, right), eye])


class Scene(Artist):
    """It lives among the artists of its axes, unseen, and so is cleared with them.

    The rows of `basis` point right, up and towards the eye. `cover` is the opaque surface, and
    `plane` the section, if the picture has one.
    """

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.ax, self.basis = ax, np.eye(3)
        self.is_empty, self.is_spatial, self.has_field = True, False, False
        self.cover: Raster | None = None
        self.plane: Plane | None = None
        self.colours_used = 0
        self._keys: list[tuple[str, Artist]] = []
        self.set(visible=False, in_layout=False)
        ax.add_artist(self)

    @classmethod
    def of(cls, ax: Axes | None) -> "Scene":
        ax = axes_of(ax)
        return next((a for a in ax.artists if isinstance(a, cls)), None) or cls(ax)

    def frame(self, points: Array, plane: Plane | None = None, has_units: bool = True) -> None:
        """Let the first layer set the view and label the axes, for its points (N, space)."""
        if not self.is_empty:
            return
        ax, space, self.is_empty, self.plane = self.ax, points.shape[1], False, plane
        self.bounds = np.array([points.min(axis=0), points.max(axis=0)])
        ax.set(aspect="equal", frame_on=True)
        ax.use_sticky_edges = False
        if space < 3:
            self.basis = np.eye(3)
        if plane is not None:
            self.basis = np.eye(3)[[*plane.axes, plane.normal]]
            x, y = ("xyz"[axis] for axis in plane.axes)
            ax.set(xlabel=f"{x}, in the section {plane}", ylabel=y)
        elif space > 2 or not has_units:
            ax.set(xticks=[], yticks=[], frame_on=False)
            if space == 3:
                self._enter_space(*self.bounds)
            elif space == 2:  # room for the vertices' numbers
                self.include(self.bounds + np.ptp(points, axis=0).max() * np.c_[[-0.04, 0.04]])
        elif space == 2:
            ax.set(xlabel="x", ylabel="y")
        else:
            ax.set(xlabel="x", yticks=[], ylim=np.ptp(points) * np.array([-0.1, 0.1]))
        if len(ax.get_xticks()):
            ax.locator_params(nbins=5)

    def _enter_space(self, lower: Array, upper: Array) -> None:
        self.is_spatial = True
        if (self.basis == np.eye(3)).all():
            thinnest = (
                (upper - lower) * [1, 1, 0.5]
            ).argmin()  # z is up, unless that is far thicker
            self.basis = np.roll(_basis(42, -62), thinnest + 1, axis=1)
        digits = -int(np.floor(np.log10((upper - lower).max() / 30 or 1)))
        ends = np.round([lower, upper], digits).T + 0
        ranges = (f"{x}: {a:.12g}…{b:.12g}" for x, (a, b) in zip("xyz", ends, strict=True))
        self.ax.set_xlabel("   ".join(ranges).replace("-", "−"), color=INK, fontsize=8)
        corner = self.ax.inset_axes((-0.03, 0, 0.18, 0.18), xlim=(-1.4, 1.4), ylim=(-1.4, 1.4))
        corner.set(aspect=1, anchor="SW", in_layout=False)
        corner.set_axis_off()
        tips = self.basis[:2].T
        for name, (x, y) in zip("xyz", tips, strict=True):
            corner.plot([0, x], [0, y], color=INK, linewidth=1)
            # The names of two axes that point nearly the same way step apart.
            crowd = tips[np.hypot(*(tips - (x, y)).T) < 0.6, 0]
            side = "center" if len(crowd) == 1 else "left" if x > crowd.min() else "right"
            if np.hypot(x, y) > 0.25:  # or else the axis points at the eye
                corner.text(1.5 * x, 1.5 * y, name, color=INK, ha=side, va="center", fontsize=8)

    def seen(self, points: Array) -> Array:
        """Points (..., space) as right, up and towards the eye.

        The axes of four dimensions or more are spread evenly over half a turn in the picture.
        """
        space = points.shape[-1]
        basis = self.basis[:, :space]
        if space > 3:
            angles = np.pi * np.arange(space) / space
            basis = np.array([np.cos(angles), np.sin(angles), 0 * angles])
        return np.asarray(points.reshape(-1, space) @ basis.T).reshape(*points.shape[:-1], 3)

    def shows(self, points: Array) -> Array:
        """Whether each seen point (N, 3) is in plain view."""
        return np.ones(len(points), bool) if self.cover is None else ~self.cover.hides(points)

    def include(self, points: Array) -> None:
        """Widen the axes to hold seen points."""
        if points.size:
            x, y = points[..., 0], points[..., 1]
            self.ax.update_datalim([(x.min(), y.min()), (x.max(), y.max())])
            self.ax.autoscale_view()

    def show(self, image: Array, grid: Grid, **style: Any) -> AxesImage:
        """Add an image of values, or of colours."""
        style |= {"origin": "lower", "extent": grid.extent, "aspect": self.ax.get_aspect()}
        shown = self.ax.imshow(image, **style)
        self.ax.autoscale_view()
        return shown

    def name(self, keys: list[tuple[str, Artist]]) -> None:
        """Add to the legend. It stands below the axes if the figure makes room by itself."""
        self._keys += [(name, key) for name, key in keys if name]
        listed, ax = self._keys, self.ax
        if not listed:
            return
        if len(listed) > _MOST_KEYS:
            rest = f"and {len(listed) - _MOST_KEYS + 1} more", Patch(visible=False)
            listed = [*listed[: _MOST_KEYS - 1], rest]
        names, handles = zip(*listed, strict=True)
        place: dict[str, Any] = {"loc": "upper right"}
        figure = ax.get_figure(root=True)
        if figure and figure.get_layout_engine():
            drop = 0.5 if len(ax.get_xticks()) else 0.22
            below = ax.transAxes + transforms.ScaledTranslation(0, -drop, figure.dpi_scale_trans)
            room = ax.get_position(original=True).width * figure.get_figwidth()
            columns = int(np.clip(room // (0.6 + 0.07 * np.mean(list(map(len, names)))), 1, 4))
            place = {"loc": "upper center", "ncols": columns, "frameon": False}
            place |= {"bbox_to_anchor": (0.5, 0), "bbox_transform": below, "borderaxespad": 0}
        with matplotlib.rc_context({"text.parse_math": False}):  # names are text, $ and all
            ax.legend(handles, names, fontsize=9, **place)
