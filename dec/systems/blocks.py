"""Block-diagonal preconditioners: the inverse, roughly, of each unknown's inner product."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dec.arrays.tables import Array, Sparse, adjoint
from dec.forms.space import Space
from dec.solvers import Settings, System
from dec.solvers.complex_values import ComplexSolve
from dec.solvers.protocol import Preconditioner
from dec.systems.auxiliary_spaces import system, unknowns


class Block(NamedTuple):
    """The k-forms of a space, with this rank's share of their inner product: M + K, or M."""

    space: Space
    k: int
    matrix: Sparse
    has_stiffness: bool


def block_diagonal(blocks: Sequence[Block], settings: Settings) -> Preconditioner:
    """The preconditioner of unknowns that follow one another."""
    ends = np.cumsum([block.matrix.shape[0] for block in blocks])[:-1]
    cycles = [_of_block(block, settings) for block in blocks]
    return lambda r: np.concatenate(
        [cycle(part) for cycle, part in zip(cycles, np.split(r, ends), strict=True)]
    )


def _of_block(block: Block, settings: Settings) -> Preconditioner:
    """Hiptmair and Xu's method. With a mass term, exact forms need their own correction."""
    V, k, N, has_stiffness = block
    if not N.shape[0]:
        return np.copy
    if not has_stiffness or k == V.dim:
        return ComplexSolve(System(N, N.shape[0]), settings.prepare).precondition

    exact = np.arange(V.basis(k).size)[V.basis(k).part("exact")]
    forms = np.r_[unknowns(V, k), exact[~V.pair.mask(k)[exact]]]
    order = np.asarray(np.searchsorted(V.pair.kept(k), forms))
    places, N = np.argsort(order), N[order][:, order]
    smooth = ComplexSolve(system(V, k, N, forms), settings.prepare)
    if not len(below := unknowns(V, k - 1)):
        return lambda r: smooth.precondition(r[order])[places]

    d = 1.0 * V.pair.whole.narrow_d(k - 1)[forms][:, below]
    δ = adjoint(d).tocsr()
    potentials = ComplexSolve(system(V, k - 1, δ @ N @ d, below), settings.prepare)

    def precondition(given: Array) -> Array:
        r = given[order]
        return np.asarray(smooth.precondition(r) + d @ potentials.precondition(δ @ r))[places]

    return precondition
