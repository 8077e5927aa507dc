"""Pictures of forms that stand for vector fields."""

from collections.abc import Sequence

import matplotlib
from matplotlib.figure import Figure

from dec.errors import DataError
from dec.forms.form import Form
from dec.plot.field import _draw_field, _draw_outlines
from dec.plot.plane import best_plane, on_grid, smoothed

__all__ = ["forms_figure"]


def forms_figure(forms: Sequence[Form], title: str = "") -> Figure:
    """The size and the lines of each field, side by side. In 3D, in the section that suits it."""
    if not (isinstance(forms, Sequence) and forms and all(map(_is_vector_field, forms))):
        raise DataError(
            "a picture needs a list of forms that are vector fields in the plane or in space, not "
            f"{repr(forms)[:80]}. For others, use dec.write and a viewer."
        )
    figure = Figure((5 * len(forms), 4.2), dpi=80, layout="constrained")
    with matplotlib.rc_context({"text.parse_math": False}):
        figure.suptitle(title, fontsize=14)
    for axes, form in zip(figure.subplots(1, len(forms), squeeze=False)[0], forms, strict=True):
        mesh, vectors = form.mesh, form.at_centres()
        plane = best_plane(mesh, vectors, (vectors**2).sum(axis=1) * mesh.volumes())
        window = mesh.bounds[:, plane.axes]
        _draw_field(axes, plane, "", *on_grid(mesh, smoothed(mesh, vectors), plane, window))
        _draw_outlines(axes, mesh, [], plane)
        axes.locator_params(nbins=5)
        if plane.normal is not None:
            axes.set_title(f"in the section {'xyz'[plane.normal]} = {plane.level:.6g}")
    return figure


def _is_vector_field(form: Form) -> bool:
    if not isinstance(form, Form):
        return False
    mesh = form.mesh
    return mesh.has_coordinates and mesh.is_flat and 0 < form.degree < mesh.dim <= 3
