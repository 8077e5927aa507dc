"""Several forms or cochains side by side, on one scale."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dec.algebra import Chain, Cochain
from dec.errors import DataError, require_choice
from dec.forms.fields.cellwise import CellwiseField
from dec.plot import scales
from dec.plot.chains import Terms
from dec.plot.fields import Picture
from dec.plot.layout import Drawable, layout_of
from dec.plot.pixels import require_field
from dec.plot.plane import plane_of
from dec.plot.scene import axes_of, new_figure

_PARTS = "exact", "coexact", "harmonic"
_OPTIONS = "vectors", "section", "window", "smooth", "part"


def side_by_side(
    items: Any,
    ax: Sequence[Axes] | None = None,
    *,
    on: Drawable | None = None,
    label: str = "",
    scale: scales.Scale = None,
    cmap: str | None = None,
    **options: Any,
) -> list[Axes]:
    """A panel for each form, or for each chain or cochain `on` a mesh, with one colour bar.

    `items` is a list, a dict by title, or a decomposition, whose sum comes first and gives all the
    panels its section. A decomposition has `exact`, `coexact` and `harmonic` parts, or is a named
    tuple. `ax` has axes for each panel. The other options are those of `form`.
    """
    titles, members, has_sum = _named(items)
    for option in options:
        require_choice("option", option, _OPTIONS if isinstance(members[0], CellwiseField) else ())
    if isinstance(members[0], CellwiseField):
        for u in members:
            require_field(u)
        if has_sum and members[0].mesh.dim == 3 and options.get("section") != "boundary":
            plane = plane_of(members[0], options.get("section"))
            options["section"] = "xyz"[plane.normal], plane.level
        axes = _panels(ax, len(members))
        pictures = [Picture(u, panel, **options) for u, panel in zip(members, axes, strict=True)]
        _require_alike([picture.is_vector for picture in pictures])
        values = np.concatenate([picture.values.ravel() for picture in pictures])
        paints, label = pictures[0].colouring(values, scale, cmap), label or pictures[0].quantity
        for picture in pictures:
            panel = picture.draw(paints)
            if not picture.has_colours:
                panel.sharey(axes[0])
                panel.autoscale_view()
        has_bar = pictures[0].has_colours
    else:
        if on is None:
            raise DataError("chains and cochains need a place: give on=mesh, or on=complex.")
        layout, has_bar = layout_of(on), True
        terms = [Terms(layout, c) for c in members]
        _require_alike([term.has_arrows for term in terms])
        paints = terms[0].colouring(np.concatenate([t.values for t in terms]), scale, cmap)
        axes, label = _panels(ax, len(members)), label or terms[0].quantity
        for term, panel in zip(terms, axes, strict=True):
            term.draw(panel, paints)
    for title, panel in zip(titles, axes, strict=True):
        panel.set_title(title or panel.get_title(), parse_math=False)
    if has_bar:
        scales.colour_bar(paints, axes, label)
    return axes


def _named(items: Any) -> tuple[list[str], list[Any], bool]:
    """The titles, the things to draw, and whether the first is the sum of the others."""
    is_hodges = all(hasattr(items, name) for name in _PARTS)
    has_sum = is_hodges or hasattr(items, "_asdict")
    if is_hodges:
        items = {name: getattr(items, name) for name in _PARTS}
    elif has_sum:
        items = {name.replace("_", " "): part for name, part in items._asdict().items()}
    members = list(items.values()) if isinstance(items, Mapping) else items
    is_list = isinstance(members, Sequence) and members
    if not (is_list and all(isinstance(x, CellwiseField | Chain | Cochain) for x in members)):
        raise DataError(
            "give a decomposition, or a list or a dict of forms or of cochains, not "
            f"{repr(items)[:80]}."
        )
    _require_alike([isinstance(x, CellwiseField) for x in members])
    titles = list(map(str, items)) if isinstance(items, Mapping) else [""] * len(members)
    if has_sum:
        return ["sum", *titles], [reduce(add, members), *members], True
    return titles, list(members), False


def _require_alike(kinds: list[bool]) -> None:
    if len(set(kinds)) > 1:
        raise DataError("scalars, vectors and cochains share no scale. Draw each kind by itself.")


def _panels(given: Sequence[Axes] | None, count: int) -> list[Axes]:
    if given is None:
        rows = -(-count // 4)
        columns = -(-count // rows)
        figure = new_figure(3.5 * columns + 1, 3.7 * rows, "constrained")
        return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    axes = list(np.ravel(np.array(given, object)))
    if len(axes) != count:
        raise DataError(f"there are {count} panels, so ax needs {count} axes, not {len(axes)}.")
    return list(map(axes_of, axes))
