"""The curl of a problem, in which a table stands for the current of a coil."""

from collections.abc import Callable, Mapping
from typing import Any

from dec import DataError, Form, Mesh
from dec.errors import about
from dec.forms.fields.coefficients import Coefficient, Name, as_coefficient
from dec.solvers.choice import default_solver
from schemes.sources import coils

_ON_SURFACES = "curl, on a mesh of surfaces (if Gmsh left out the cells, define a Physical Volume),"


class Currents:
    """A curl as it was given, and the currents that have been found for its tables."""

    def __init__(self, mesh: Mesh, curl: Any) -> None:
        self._mesh, self._curl, self._found = mesh, curl, dict[str, Form]()
        items = curl.items() if isinstance(curl, Mapping) else ()
        self._tables = {region: table for region, table in items if isinstance(table, Mapping)}

    def checked(self) -> Callable[[], Coefficient]:
        """The function that gives the curl. All but the currents is checked at once."""
        for region, table in self._tables.items():
            with about("curl", region, prefix=f"curl in {region!r}"):
                if "current" not in table:
                    raise DataError(
                        f'a table needs the key "current", for the total. It has {[*table]}.'
                    )
                coils.require_keys(table.keys() - {"current"}, ("region", "total"))
        known = self._coefficient(dict.fromkeys(self._tables, 0))
        return (lambda: self._coefficient(self.find("auto"))) if self._tables else lambda: known

    def find(self, solver: str) -> dict[str, Form]:
        """The current of each table. One that names no solver takes the given one."""
        for region in (region for region in self._tables if region not in self._found):
            table = {
                "solver": default_solver() if solver == "auto" else solver,
                **self._tables[region],
            }
            with about("curl", region, prefix=f"curl in {region!r}"):
                self._found[region] = coils.current(
                    self._mesh, region, table.pop("current"), **table
                )
        return self._found

    def _coefficient(self, currents: Mapping[str, Any]) -> Coefficient:
        mesh, curl = self._mesh, {**self._curl, **currents} if currents else self._curl
        name = Name.of("curl" if mesh.is_full_dimensional else _ON_SURFACES, "curl")
        return as_coefficient(mesh, curl, [(3,) if mesh.dim == 3 else ()], name)
