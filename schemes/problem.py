"""The curl–div problem."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dec import Chain, DataError, Mesh, MeshError
from dec.arrays import Array, is_number
from dec.errors import counted
from dec.forms.fields import Field, FieldLike, as_boundary_field, as_field
from dec.forms.materials import as_material
from dec.forms.proxies import as_vector
from dec.mesh.defects import require_manifold
from schemes.conditions import Periods, cycles_of
from schemes.cycles import Cycles
from schemes.equations import Equation
from schemes.named_holes import impose, warn_of_plain_values

_ON_SURFACES = "curl, on a mesh of surfaces (if Gmsh left out the cells, define a Physical Volume),"


class CurlDiv:
    """Find u with curl u = `curl` and div(material u) = `div`, in 2D, in 3D or on a surface.

    On one part of the boundary (material u)·n = `normal`, and on the rest u × n = `tangential` × n.
    `normal` is a scalar field, or a vector field whose normal part is meant. Either may be a dict
    by patch. Boundary that neither covers has `normal = 0`.

    In a dict of `curl` by region, `{"current": total}` stands for `schemes.current` in that region.
    Further keys are its other arguments.

    Holes leave some freedom, which `circulations` of u and `fluxes` of material·u fix. Each is a
    dict by patch, or a list of (cycle, value) pairs. In 3D, the wall of a ring or a bore names that
    hole: its circulation is the current in it, signed as a coil's is. Plain values follow the basis
    that the report describes, which may change with the mesh. With neither, the solution is the one
    of least energy.

    Data that is nearly compatible is projected. `max_defect` replaces the built-in limits on the
    share of it that may be projected away. `exact` is u where that is known, for measuring errors.

    A scheme reads the problem from `mesh`, `material`, `periods`, and the pair `equations`, for the
    curl and the divergence. Each of those has a `source`, and a `trace` on its `facets`.
    """

    def __init__(
        self,
        mesh: Mesh,
        curl: FieldLike = 0,
        div: FieldLike = 0,
        material: FieldLike = 1,
        normal: FieldLike = None,
        tangential: FieldLike = None,
        circulations: Periods = None,
        fluxes: Periods = None,
        *,
        max_defect: float | None = None,
        exact: FieldLike = None,
    ) -> None:
        require_domain(mesh, "CurlDiv")
        if max_defect is not None and not (is_number(max_defect) and 0 <= max_defect < 1):
            raise DataError(f"max_defect must be a share below 1, such as 0.1, not {max_defect!r}.")
        n, space = mesh.dim, mesh.points.shape[1]
        self.mesh, self.max_defect, self.exact = mesh, max_defect, exact
        self.curl, self.div, self.material = curl, div, material
        self.normal, self.tangential = normal, tangential

        if exact is not None:
            as_field(mesh, exact, [(space,)], "exact")
        along, across = _boundary_fields(mesh, tangential, normal)
        self.material_field = as_material(mesh, material, space if mesh.is_flat else 1)
        name = "curl" if mesh.is_flat else _ON_SURFACES
        current = as_field(mesh, _with_currents(mesh, curl), [(3,) if n == 3 else ()], name)
        self.equations = (
            Equation("curl", current, along),
            Equation("div", as_field(mesh, div, [()], "div"), across),
        )
        self.cycles = Cycles(*self.equations)
        self.holes = impose(self.cycles, circulations, fluxes)

    def periods(self, equation: Equation) -> list[tuple[Chain | Array, float]]:
        """The circulations or the fluxes given for one of the `equations`, as (cycle, value) pairs.

        A cycle is a chain or the points of a polyline, as `Form.integrate` takes them.
        """
        given = equation.conditions
        cycles = cycles_of(given, lambda: self.cycles.cycles(equation))
        warn_of_plain_values(self.cycles, equation)
        return [
            (c.given if isinstance(c.given, np.ndarray) else cycle, c.value)
            for cycle, c in zip(cycles, given, strict=True)
        ]

    def __repr__(self) -> str:
        return f"CurlDiv({self.mesh})"


def require_domain(mesh: Mesh, caller: str) -> None:
    """Refuse a mesh on which the curl–div problem cannot be posed."""
    if not isinstance(mesh, Mesh):
        raise DataError(f"{caller} needs a Mesh, not {type(mesh).__name__}. Try dec.read(path).")
    mesh.require_coordinates("the curl–div problem")
    if mesh.dim not in (2, 3) or mesh.points.shape[1] > 3:
        raise MeshError(
            "the curl–div problem needs triangles or tetrahedra, in the plane or in space, and "
            f"this mesh has cells of dimension {mesh.dim} in {mesh.points.shape[1]} dimensions."
        )
    require_manifold(mesh)
    mesh.orientation  # noqa: B018 (refuses a one-sided surface)


def _with_currents(mesh: Mesh, curl: FieldLike) -> FieldLike:
    """The curl, with a form in place of each region's table of the arguments of `current`."""
    from schemes.circuits.coils import from_table  # circuits are built on this module

    def resolved(region: str, given: FieldLike) -> FieldLike:
        if not isinstance(given, Mapping):
            return given
        try:
            if "current" not in given:
                raise DataError(
                    f'a table needs the key "current", for the total. It has {list(given)}.'
                )
            others = {key: value for key, value in given.items() if key != "current"}
            return from_table(mesh, others, region=region, total=given["current"])
        except DataError as error:
            raise DataError(f"curl in {region!r}: {error}") from None

    return {r: resolved(r, f) for r, f in curl.items()} if isinstance(curl, Mapping) else curl


def _boundary_fields(mesh: Mesh, tangential: FieldLike, normal: FieldLike) -> tuple[Field, Field]:
    """Vector fields on two parts of the boundary that together make up all of it."""
    vector = mesh.points.shape[1:]
    for value in tangential.values() if isinstance(tangential, Mapping) else [tangential]:
        if is_number(value) and value:
            raise DataError(
                f"tangential must be 0 or a vector of {vector[0]} components, not {value}. For a "
                "voltage, give 0 on both electrodes, and the voltage in circulations."
            )
    along = as_boundary_field(
        mesh, {} if tangential is None else tangential, [vector], "tangential"
    )
    across = as_boundary_field(mesh, {} if normal is None else normal, [(), vector], "normal")
    if (both := np.intersect1d(along.members, across.members)).size:
        raise DataError(
            f"normal and tangential are both given on {counted(len(both), 'facet')}, the first at "
            f"{mesh.place(mesh.dim - 1, both[0])}. Give each as a dict "
            "by patch, on patches that do not overlap."
        )
    rest = np.setdiff1d(mesh.boundary_facets, np.concatenate([along.members, across.members]))
    if len(rest):
        zero = replace(as_boundary_field(mesh, 0, [vector], "normal").pieces[0], members=rest)
        across = replace(across, pieces=(*across.pieces, zero))
    return along, across.map(as_vector)
