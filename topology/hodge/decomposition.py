"""Hodge decompositions, and the door to the `decomposition` plugins."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Generic, Protocol, TypeVar

from dec import Cochain, DataError, Form, plugins

Part = TypeVar("Part", Form, Cochain)


@dataclass(frozen=True, eq=False)
class Decomposition(Generic[Part]):
    """u = exact + coexact + harmonic, orthogonal in the weighted product.

    exact = d potential, and weight·coexact = δ copotential. Each potential is the one of least
    norm, and is computed when it is first asked for.
    """

    exact: Part
    coexact: Part
    harmonic: Part
    find_potential: Callable[[], Part] = field(repr=False)
    find_copotential: Callable[[], Part] = field(repr=False)

    @cached_property
    def potential(self) -> Part:
        """The form or cochain of least norm whose d is the exact part."""
        return self.find_potential()

    @cached_property
    def copotential(self) -> Part:
        """The form or cochain of least norm whose δ is weight·coexact."""
        return self.find_copotential()

    def __reduce__(self) -> tuple[Any, ...]:
        finders: Any = partial(copy.copy, self.potential), partial(copy.copy, self.copotential)
        return Decomposition, (self.exact, self.coexact, self.harmonic, *finders)

    def __repr__(self) -> str:
        return f"Decomposition(exact, coexact, harmonic, of degree {self.exact.degree})"


class DecompositionMethod(Protocol):
    """A `decomposition` plugin."""

    def __call__(self, u: Part, weight: Any, /, **options: Any) -> Decomposition[Part]: ...


def hodge_decomposition(
    u: Part, weight: Any = None, method: str = "projection", **options: Any
) -> Decomposition[Part]:
    """Split a form, or a cochain on any complex, into its exact, coexact and harmonic parts.

    `weight` is a material for a form, and a positive number on each cell for a cochain. In a space
    with essential conditions, the potential meets them. The `options` of the method "projection"
    are `solver`, `tolerance` and `max_steps`.
    """
    decompose: DecompositionMethod = plugins.get("decomposition", method)
    if not isinstance(u, Form | Cochain):
        raise DataError(
            f"a decomposition needs a Form or a Cochain, not {type(u).__name__}. Make one with "
            "dec.DeRham(mesh).interpolate(k, field) or dec.Cochain(complex, k, values)."
        )
    plugins.require_options(options, plugins.options_of(decompose, 2), f"the method {method!r}")
    return decompose(u, weight, **options)
