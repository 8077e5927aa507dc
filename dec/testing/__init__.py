"""Hypothesis strategies for the library's objects, and laws to run on one's own."""

try:
    import hypothesis as _is_installed  # noqa: F401
except ImportError as error:
    raise ImportError(
        "dec.testing and dec verify need hypothesis. In a clone, run: pip install '.[test]'",
        name="hypothesis",
    ) from error

from dec import plugins
from dec.testing import complex_laws, residual_laws, solver_laws, space_laws, star_laws
from dec.testing.printing import code
from dec.testing.residual_laws import convergence_rates
from dec.testing.running import Case, Law, Verdict, defined_in, law, laws, replay
from dec.testing.strategies.algebra import (
    KnownComplex,
    chains,
    cochains,
    complexes,
    facet_lists,
    known_complexes,
)
from dec.testing.strategies.calculus import forms, materials, polynomial_forms, spaces
from dec.testing.strategies.geometry import Domain, boxes, domains, meshes

__all__ = [
    "Case",
    "Domain",
    "KnownComplex",
    "Law",
    "Verdict",
    "boxes",
    "chains",
    "cochains",
    "code",
    "complexes",
    "convergence_rates",
    "domains",
    "facet_lists",
    "forms",
    "known_complexes",
    "law",
    "laws",
    "materials",
    "meshes",
    "polynomial_forms",
    "replay",
    "spaces",
]


@plugins.register("laws", "dec")
def _laws() -> list[Law]:
    return defined_in(complex_laws, space_laws, star_laws, residual_laws, solver_laws)
