"""Homology classes, and the test of a chain that is to stand for one."""

from typing import NamedTuple

import numpy as np

from dec import Chain, DataError, Mesh
from dec.algebra.pairs import Pair
from dec.errors import counted


class HomologyClass(NamedTuple):
    """The multiples of `cycles(k)` and of `torsion_cycles(k)` that make up a class.

    Those of the torsion cycles are residues, from 0 up to the order. The zero class is false.
    """

    free: tuple[int, ...]
    torsion: tuple[int, ...]

    def __bool__(self) -> bool:
        return any(self.free) or any(self.torsion)

    def __str__(self) -> str:
        terms = [
            f"{q} {name}[{i}]" if abs(q) > 1 else f"{'-' * (q < 0)}{name}[{i}]"
            for name, multiples in zip(("cycles", "torsion_cycles"), self, strict=True)
            for i, q in enumerate(multiples)
            if q
        ]
        return " + ".join(terms).replace("+ -", "- ") or "0"


def as_cycle(chain: Chain, pair: Pair, mesh: Mesh | None) -> Chain:
    """The part of a cycle outside the subcomplex, in integers if its coefficients are whole."""
    K = pair.whole
    if not isinstance(chain, Chain):
        raise DataError(
            f"a cycle must be a Chain, not {type(chain).__name__}. Make one with dec.Chain.on, "
            "mesh.chain(patch) or mesh.path(points)."
        )
    if not K.matches(chain.complex):
        raise DataError(
            f"the chain is on {chain.complex}, and this is another complex, {K}. "
            "topology.included(chain, part, whole) carries a chain from a part into the whole."
        )
    k, chain = chain.degree, exact(_outside(chain, pair))
    rim = _outside(chain.boundary(), pair)
    ends = rim.support[abs(rim.coefficients) > tolerance(chain)]
    if len(ends):
        at = f" at {mesh.place(k - 1, ends[0])}" if mesh else ""
        outside = "" if pair.relative is K else " outside the subcomplex"
        raise DataError(
            f"the chain is not a cycle: its boundary has {counted(len(ends), 'cell')}{outside}, "
            f"first the {k - 1}-cell {ends[0]}{at}. Close it there, give the part on which it "
            "ends as `relative`, or check its signs"
            + (" and that it stays in the mesh." if mesh and is_real(chain) else ".")
        )
    return chain


def is_real(chain: Chain) -> bool:
    """Whether the coefficients are stored as floats."""
    return bool(chain.coefficients.dtype.kind == "f")


def exact(chain: Chain) -> Chain:
    """The chain in integers if its coefficients are whole, and otherwise as it is."""
    is_whole = is_real(chain) and (chain.coefficients == np.rint(chain.coefficients)).all()
    return rounded(chain) if is_whole else chain


def tolerance(chain: Chain) -> float:
    """How far a real chain's boundary and periods may miss whole numbers.

    It leaves room for a long polyline far from the origin, and shrinks with a small chain.
    """
    return 1e-4 * float(min(max(abs(chain.coefficients).max(initial=0), 1e-3), 1))


def rounded(chain: Chain) -> Chain:
    """The nearest integer chain to a real one, however large its coefficients."""
    whole = np.frompyfunc(int, 1, 1)(np.rint(chain.coefficients))
    return Chain.on(chain.complex, chain.degree, chain.support, whole)


def _outside(chain: Chain, pair: Pair) -> Chain:
    kept = ~pair.mask(chain.degree)[chain.support]
    return Chain.on(pair.whole, chain.degree, chain.support[kept], chain.coefficients[kept])
