"""Holes that go by the names of their walls, and the names that plain values stand for."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from dec import Chain, DataError, Error
from dec.algebra import smith
from dec.algebra.chains import combinations, pairings, stack
from dec.arrays.tables import Array
from dec.errors import about, counted, listing, warn
from schemes.curl_div.dual_bases import Cycles
from schemes.curl_div.equations import Equation
from schemes.potentials.conditions import Periods, classes, parse
from topology.cycles.boundary_bases import is_settled
from topology.linking.holes import hole_loop

_MOST_SHOWN, _MOST_TRIED = 12, 64


class Hole(NamedTuple):
    """The loop round a hole, and the section that only this loop crosses, where that is defined."""

    loop: Chain
    section: Chain | None


def names_a_hole(circulations: Any, fluxes: Any, div: Equation) -> bool:
    """Whether a condition has the name of a wall, whose loop then takes some work to find."""
    walls = [*_names(circulations), *(name for name in _names(fluxes) if _is_wall(name, div))]
    return div.mesh.dim == 3 and bool(walls)


def imposed(cycles: Cycles, circulations: Any, pairs: Any) -> tuple[Cycles, dict[str, Hole]]:
    """The two halves with their conditions, and the holes that those name."""
    curl, div, mesh = cycles.curl, cycles.div, cycles.curl.mesh
    curl = replace(curl, conditions=parse(circulations, "circulations", mesh, 1, curl.pair))
    names = [name for name in _names(pairs) if _is_wall(name, div)]
    with about("fluxes", prefix="fluxes"):
        loops = {name: hole_loop(mesh, name) for name in names}
    given = [c for c in curl.conditions if c.cycle is not None]
    every = [*loops.values(), *(c.cycle for c in given if c.cycle)]
    sections = _sections(cycles, every) if names_a_hole(circulations, pairs, div) else []
    if names and not sections:
        raise DataError(
            f"fluxes names the holes {listing(names)}, and the flux through one depends on the "
            f"loops round all. Give this domain's {counted(len(cycles), 'condition')} on different "
            "holes, each by name or as a circulation, or give the fluxes by cross-section.",
            key=["fluxes"],
        )
    named = dict(zip(loops, sections, strict=False))
    div = replace(div, conditions=parse(pairs, "fluxes", mesh, div.degree, div.pair, named))
    holes = {name: Hole(loop, named[name]) for name, loop in loops.items()}
    for i, c in enumerate(given, len(loops)):
        if isinstance(c.given, str) and mesh.dim == 3 and c.cycle:
            holes[c.given] = Hole(c.cycle, sections[i] if sections else None)
    return Cycles(curl, div), holes


def listed(periods: Periods) -> Any:
    """Conditions as a new list. What is no collection stays, for `parse` to refuse."""
    if isinstance(periods, str) or not isinstance(periods, Iterable):
        return [] if periods is None else periods
    return list(periods.items() if isinstance(periods, Mapping) else periods)


def _names(pairs: Any) -> list[str]:
    items = pairs if isinstance(pairs, list) else []
    return [p[0] for p in items if isinstance(p, tuple | list) and p and isinstance(p[0], str)]


def _is_wall(name: str, div: Equation) -> bool:
    """Whether a patch has normal data. Its own flux is then known, so it must stand for a hole."""
    facets = div.mesh.patches.get(name, ())
    return div.mesh.dim == 3 and len(facets) > 0 and bool(np.isin(facets, div.facets).all())


def _sections(cycles: Cycles, loops: Sequence[Chain]) -> list[Chain]:
    """The sections that are dual to some loops, or none if those are no basis."""
    if not loops or len(loops) != len(cycles) or cycles.pinch:
        return []
    rows = stack(loops, cycles.curl.mesh.complex.size(1))
    inverse = smith.right_inverse(classes(rows, cycles.cocycles(cycles.curl)))
    return [] if inverse is None else combinations(inverse.T.tocsr(), cycles.cycles(cycles.div))


def warn_of_plain_values(cycles: Cycles, half: Equation) -> None:
    """Warn if another mesh of the same shape could give a half's plain values another meaning."""
    values = np.array([c.value for c in half.conditions if c.cycle is None])
    first = cycles.first
    if is_settled(first.homology, first.degree, values, half is not first):
        return
    if equivalent := _equivalent(cycles, half, values):
        remedy = f"On this mesh they mean {half.period_name} = {equivalent}. Write that instead"
    else:
        remedy = (
            f"On this mesh the first is on {cycles.described(half)[0]['text']}. Give each hole's "
            "wall a patch and use its name, or give (cycle, value) pairs"
        )
    warn(
        f"plain {half.period_name} follow a basis of cycles whose signs and order may be different "
        f"on another mesh of this shape. {remedy}."
    )


def _equivalent(cycles: Cycles, half: Equation, values: Array) -> str | None:
    """Plain values as pairs that Python and TOML both read, if there are enough names for that."""
    if len(values) > _MOST_SHOWN:
        return None
    with warnings.catch_warnings(action="ignore"):
        found = _independent(_candidates(cycles, half), half, cycles)
        if len(found) < len(values) and half is cycles.div:
            walls = (c for c in _candidates(cycles, cycles.curl) if isinstance(c[0], str))
            loops = _independent((c for c in walls if _is_wall(c[0], half)), cycles.curl, cycles)
            sections = _sections(cycles, [loop for _, loop in loops])
            found = [(name, s) for (name, _), s in zip(loops, sections, strict=False)]
    if len(found) < len(values):
        return None
    change = np.rint(pairings(cycles.cocycles(half), [cycle for _, cycle in found]).astype(float))
    pairs = [
        [name, float(f"{x + 0.0:.15g}")]
        for (name, _), x in zip(found, values @ change, strict=True)
    ]
    return json.dumps(pairs, ensure_ascii=False)


def _candidates(cycles: Cycles, half: Equation) -> Iterator[tuple[Any, Chain]]:
    """The patches that stand for cycles, and straight paths between the ends of the basis."""
    mesh = half.mesh
    ways: list[Any] = sorted(mesh.patches, key=lambda name: len(mesh.patches[name]))[:_MOST_TRIED]
    for rim in (
        c.boundary() for c in cycles.cycles(half) if half.degree == 1 and mesh.is_full_dimensional
    ):
        if len(rim.support) == 2:
            ends = mesh.corners(0, rim.support[np.argsort(rim.coefficients)])[:, 0]
            beyond = ends + np.outer([-0.01, 0.01], ends[1] - ends[0])
            ways += [[[float(f"{x:.6g}") for x in end] for end in line] for line in (ends, beyond)]
    for way in ways:
        with suppress(Error):
            [condition] = parse([(way, 0)], "", mesh, half.degree, half.pair)
            yield way, cast(Chain, condition.cycle)


def _independent(
    candidates: Iterable[tuple[Any, Chain]], half: Equation, cycles: Cycles
) -> list[tuple[Any, Chain]]:
    found: list[tuple[Any, Chain]] = []
    for candidate in candidates:
        periods = pairings(cycles.cocycles(half), [cycle for _, cycle in (*found, candidate)])
        if np.linalg.matrix_rank(periods.astype(float), 1e-3) > len(found):
            found.append(candidate)
        if len(found) == len(periods):
            break
    return found
