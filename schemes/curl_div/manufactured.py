"""Curl–div problems whose solution is known, since their data are derived from it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dec import Chain, DataError, Mesh
from dec.arrays.tables import Array, subsets
from dec.errors import place
from dec.forms.fields import formulas
from dec.forms.fields.coefficients import as_coefficient
from dec.forms.fields.samples import sampled
from dec.mesh import geometry
from dec.mesh.mesh import Facets
from dec.mesh.operations.periodic import seam_sides
from schemes.problems.domain import require_domain
from topology import homology


def derived(mesh: Mesh, field: Any, material: Any = 1, tangential: Facets = None) -> dict[str, Any]:
    """The arguments of the problem that `manufactured` describes."""
    from dec import symbolic
    from dec.symbolic.expressions import entries

    require_domain(mesh, "manufactured")
    if not mesh.is_full_dimensional:
        raise DataError("data are derived in the plane or in space. On a surface, use CurlDiv.")
    if isinstance(material, Mapping) or isinstance(field, Mapping):
        raise DataError(
            "a field or a material by region would need sources on the interfaces, which a "
            "curl–div problem does not have. Give one formula for the whole mesh."
        )
    if isinstance(tangential, Mapping):
        raise DataError("the tangential data are derived. Give True, or the names of patches.")
    n, X = mesh.dim, symbolic.coordinates(mesh.dim)
    if isinstance(field, symbolic.SymbolicForm):
        if (field.degree, field.coordinates) != (1, X):
            raise DataError(
                f"the field must be a 1-form in {X}, not a {field.degree}-form in "
                f"{field.coordinates}."
            )
        field = field.as_field()
    u = entries(field, n, X, "the field")
    flux = _times(material, u, X)
    for name, vector in ("the field", u), ("the material", flux):
        _refuse_jumps(mesh, name, vector)
    if mesh.is_periodic:
        _refuse_seams(mesh, u, flux)

    along = mesh.facets(tangential)
    across = np.setdiff1d(mesh.boundary_facets, along)
    if len(along) and len(across):
        mesh = mesh.with_groups(patches={"tangential part": along, "normal part": across})
        traces: dict[str, Any] = {
            "tangential": {"tangential part": u},
            "normal": {"normal part": flux},
        }
    else:
        traces = {"tangential": u} if len(along) else {"normal": flux}
    cycles = homology(mesh, along).cycles(1)
    return dict(
        mesh=mesh,
        curl=_source(mesh, symbolic.from_field(1, u, n)),
        div=_source(mesh, symbolic.from_field(n - 1, flux, n, "div")),
        material=material,
        circulations=[(cycle, _circulation(mesh, u, cycle)) for cycle in cycles],
        exact=u,
        **traces,
    )


def _circulation(mesh: Mesh, u: list[Any], cycle: Chain) -> float:
    """The integral along a cycle, by a rule so fine that no solution will see its error."""
    (piece,), total = as_coefficient(mesh, u, [(mesh.dim,)], "the field").pieces, 0.0
    for at, samples, weights in sampled(mesh, 1, *mesh.incident_cells(1, cycle.support), 47):
        edges = samples.tangents.mT
        along = np.broadcast_to((piece.sample(samples) * edges).sum(axis=2), samples.shape)
        total += cycle.coefficients[at] @ along @ weights
    return float(total)


def _times(material: Any, u: list[Any], X: tuple[Any, ...]) -> list[Any]:
    from dec.symbolic.expressions import entries, expression

    rows = material.tolist() if hasattr(material, "tolist") else material
    if not isinstance(rows, list | tuple):
        return [expression(rows, X) * component for component in u]
    if len(rows) != len(u) or not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        raise DataError(f"the material must be a scalar or a {len(u)} × {len(u)} tensor.")
    return [np.dot(entries(row, len(u), X, "a row of the material"), u) for row in rows]


def _source(mesh: Mesh, form: Any) -> Any:
    """The field of d(form), for a form with no jumps.

    A zero in disguise would evaluate to rounding noise, which no boundary data can balance. It is
    told by its terms cancelling all over the mesh, for SymPy can take hours to simplify.
    """
    import sympy

    from dec.symbolic import SymbolicForm

    rng, count = np.random.default_rng(0), len(mesh.cells)
    cells = np.arange(max(count, 4096)) % count
    weights = rng.dirichlet(np.ones(mesh.dim + 1), len(cells))
    points = np.einsum("ni,nij->nj", weights, mesh.corners(mesh.dim, cells))

    def cancels(f: Any) -> bool:
        parts = (formulas.from_sympy(term, mesh.dim) for term in sympy.Add.make_args(f))
        with np.errstate(all="ignore"):
            terms = np.array([np.broadcast_to(part.evaluate(points), len(cells)) for part in parts])
            return bool(0 < abs(terms).max() > 1e13 * abs(terms.sum(axis=0)).max())

    X, k = form.coordinates, form.degree + 1
    parts = {K: f.replace(sympy.DiracDelta, lambda *_: 0) for K, f in form.d().components.items()}
    return SymbolicForm(k, X, {K: f for K, f in parts.items() if not cancels(f)}).as_field()


def _refuse_jumps(mesh: Mesh, name: str, vector: list[Any]) -> None:
    """Seek a jump by bisection, on the way from each cell through a facet into the next."""
    import sympy

    steps = (sympy.Piecewise, sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling, sympy.Mod)
    if not any(f.has(*steps, sympy.atan2, sympy.atan, sympy.Abs) for f in vector):
        return
    evaluate = _function(vector)
    sides = mesh.complex.boundary(mesh.dim)
    inner = np.flatnonzero(np.diff(sides.indptr) == 2)
    middle = mesh.centres(mesh.dim - 1)[inner]
    back, forth = mesh.centres()[sides[inner].indices.reshape(-1, 2).T] - middle

    def at(t: Array) -> Array:
        return np.asarray(middle + abs(t)[:, None] * np.where(t[:, None] < 0, back, forth))

    def values(t: Array) -> Array:
        return evaluate(at(t))

    # The ends are uneven, so that no sample falls on the facet, where a quotient may be 0 / 0.
    t, width = np.full(len(inner), -1.0), 1.9
    low, high = values(t), values(t + width)
    size = np.maximum(abs(low), abs(high)).max(initial=0)
    for _ in range(32):
        width /= 2
        mid = values(t + width)
        onward = abs(high - mid).max(axis=0) > abs(mid - low).max(axis=0)
        t, low, high = t + width * onward, np.where(onward, mid, low), np.where(onward, high, mid)
    if (jumps := np.flatnonzero(abs(high - low).max(axis=0) > 1e-4 * size)).size:
        raise DataError(
            f"{name} jumps at {place(at(t)[jumps[0]])}, and derivatives miss the source that a "
            "jump stands for. Make it continuous in the mesh, or give CurlDiv the data yourself."
        )


def _refuse_seams(mesh: Mesh, u: list[Any], flux: list[Any]) -> None:
    """The traces of u and of material·u must be the same from both sides of each glued facet."""
    n = mesh.dim
    cells, sides = seam_sides(mesh)
    corners = mesh.corners(n, cells.ravel())[
        np.arange(cells.size)[:, None], subsets(n + 1, n)[sides.ravel()]
    ]
    normals = geometry.multivectors(corners) @ geometry.flux_components(n).T
    middles = corners.mean(axis=1)
    for vector, directions in (u, corners[:, 1:] - corners[:, :1]), (flux, normals[:, None]):
        evaluate, units = _function(vector), directions / geometry.norms(directions)[..., None]
        one, other = np.split(np.einsum("in,nji->nj", evaluate(middles), units), 2)
        jumps = abs(one - other).max(axis=1)
        if jumps.max(initial=0) > 1e-4 * abs(evaluate(mesh.centres())).max():
            raise DataError(
                f"the field jumps across the glued sides, at {place(middles[jumps.argmax()])}. "
                "Give it and the material the symmetry of the mesh."
            )


def _function(vector: list[Any]) -> Callable[[Array], Array]:
    """From points to the values, with a row for each component."""
    parts = [formulas.from_sympy(f, len(vector)) for f in vector]

    def evaluate(points: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.array([np.broadcast_to(part.evaluate(points), len(points)) for part in parts])

    return evaluate
