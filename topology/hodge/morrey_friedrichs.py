"""The decomposition of Hodge, Morrey and Friedrichs, for vector fields."""

from typing import NamedTuple, Unpack

from dec import DataError, Form
from dec.forms.fields.coefficients import FieldLike
from dec.solvers.options import Settings, SolverOptions
from topology.hodge.splitting import splitting


class FiveParts(NamedTuple):
    """Five orthogonal fields, by the names of Cantarella, DeTurck and Gluck.

    Knots have no divergence, and are tangent to the boundary.
    """

    fluxless_knot: Form
    """A knot with no flux through any cross-section."""
    harmonic_knot: Form
    """A knot with no curl. Each handle gives one."""
    curly_gradient: Form
    """Both a gradient and a curl."""
    harmonic_gradient: Form
    """The gradient of a harmonic function that is constant on each wall. Each cavity gives one."""
    grounded_gradient: Form
    """The gradient of a function that is zero on the boundary."""

    def __repr__(self) -> str:
        return f"FiveParts(2 knots and 3 gradients, of degree {self.fluxless_knot.degree})"


def hodge_morrey_friedrichs(
    u: Form,
    weight: FieldLike = None,
    **options: Unpack[SolverOptions],
) -> FiveParts:
    """Split a vector field, given as a 1-form or as a flux, on a domain in the plane or in space.

    It is split once with natural conditions. Its exact part is then split again, by the forms that
    have no trace.
    """
    if not (isinstance(u, Form) and u.mesh.dim in (2, 3) and 0 < u.degree < u.mesh.dim):
        raise DataError(f"five parts need a Form that is a vector field in 2D or 3D, not {u!r}.")
    if not u.mesh.is_embedded:
        raise DataError(
            "the five parts are orthogonal only on a domain in the plane or in space. On a surface "
            "or a periodic mesh, use hodge_decomposition."
        )
    V, k, settings = u.space.unconstrained, u.degree, Settings.of(options)
    W = V.like(V.mesh, essential=True)
    natural, essential = (splitting(space, k, weight, settings) for space in (V, W))

    load = natural.load(u.coefficients)
    exact, harmonic = natural.exact(load)[0], natural.harmonic(load)
    inner = W.pair.restrict(k, load)
    inner_exact = W.pair.extend(k, essential.exact(inner)[0])
    inner_harmonic = W.pair.extend(k, essential.harmonic(inner))
    coexact, both = u.coefficients - exact - harmonic, exact - inner_exact - inner_harmonic
    parts = [V.form(k, values) for values in (coexact, harmonic, both, inner_harmonic, inner_exact)]
    is_flux = k == 2 or (V.dim == 2 and V.conforming == "div")
    return FiveParts(*(parts[::-1] if is_flux else parts))
