"""The inner products in which a system is well posed, read off its coefficients.

Each unknown gets ∫ α⟨u, v⟩ + β⟨du, dv⟩, with weights by cell. Where its own equation lacks one of
the two, the Schur complement of its couplings supplies it, or else the size of the domain does.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from dec.arrays.tables import Array, Sparse, ratio
from dec.errors import DataError
from dec.forms.terms import Argument
from dec.mesh.mesh import Mesh
from dec.parallel.matrices import summed
from dec.systems.blocks import Block
from dec.weak.analysis import arguments_in
from dec.weak.assembly import density
from dec.weak.derivatives import expanded
from dec.weak.integrals import Integral, Values, integral, leaf
from dec.weak.language import d, inner
from dec.weak.places import sides


def sizes(form: Integral, mesh: Mesh) -> Array:
    """The greatest coefficient in each cell, by whether the test and the trial form have a d."""
    found = np.zeros((2, 2, len(mesh.cells)))
    for term, domain, _ in (part for part in form.parts if part.domain.dim == mesh.dim):
        term, own = expanded(term), np.zeros_like(found)
        for cells, faces in (block for place in domain.places for block in place.blocks(64)):
            with np.errstate(all="ignore"):
                coefficients = density(term, sides(mesh, cells, faces, 2)[0])[0]
            for slots, c in coefficients.items():
                i, j = (
                    int(slot is not None and (slot[0].has_d or slot[0].partials > 0))
                    for slot in slots
                )
                own[i, j, cells[0]] = np.fmax(
                    own[i, j, cells[0]], abs(np.atleast_2d(c)).mean(axis=0)
                )
        found += np.nan_to_num(own, posinf=0)
    return found


def length(mesh: Mesh) -> float:
    """Roughly Poincaré's constant."""
    return (
        float(mesh.extent if mesh.has_coordinates else mesh.volumes().sum() ** (1 / mesh.dim))
        / np.pi
    )


def weights(table: list[list[Integral]], mesh: Mesh) -> tuple[Array, Array]:
    """α and β for each unknown and cell, from the blocks of a linear system."""
    L, count = length(mesh), len(table)
    b = {(i, j): sizes(table[i][j], mesh) for i in range(count) for j in range(count)}
    α = np.array([b[i, i][0, 0] + (b[i, i][0, 1] + b[i, i][1, 0]) / L for i in range(count)])
    β = np.array([b[i, i][1, 1] for i in range(count)])
    α = np.where(α > 0, np.maximum(α, 1e-7 * β / L**2), β / L**2)  # rounding would drown any less
    for i, j in [*permutations(range(count), 2)] * count:
        squares = b[i, j] * b[j, i].swapaxes(0, 1)
        of_d = np.maximum(β[i], α[i] * L**2)
        α[j] = np.maximum(α[j], ratio(squares[1, 0], of_d))
        β[i] = np.maximum(β[i], ratio(squares[1, 0], α[j]))
        is_bare = (α[j] == 0) & (β[j] == 0)
        β[j] += is_bare * ratio(squares[1, 1], of_d)
        α[j] += is_bare * (ratio(squares[0, 0], α[i]) + β[j] / L**2)
    for row in α:
        row[row == 0] = np.exp(np.log(row[row > 0]).mean()) if row.any() else 1
    return α, β


def inner_product(argument: Argument, α: Array, β: Array, cells: Array | None) -> Block:
    """The block of an unknown, from some cells."""
    u, v = leaf("trial", argument), leaf("test", argument)
    term = inner(u, v, α) + (inner(d(u), d(v), β) if β.any() else 0)
    return Block(
        argument.space, argument.k, integral(term).share(argument, argument, cells), bool(β.any())
    )


def uniform_blocks(
    table: list[list[Integral]], unknowns: Sequence[Argument], cells: Array | None
) -> list[Block]:
    """Blocks with the greatest weights everywhere, for a system that degenerates in places."""
    mesh, found = unknowns[0].space.mesh, []
    for i, (a, α, β) in enumerate(zip(unknowns, *weights(table, mesh), strict=True)):
        has_d = any(
            t.operation == "d" and arguments_in(t, "trial")
            for part in table[i][i].parts
            for t in part.term.walk()
        )
        stiffness = has_d * (β.max() or α.max() * length(mesh) ** 2)
        found.append(inner_product(a, np.full_like(α, α.max()), np.full_like(β, stiffness), cells))
    return found


def given_blocks(
    form: Integral, unknowns: Sequence[Argument], values: Values, cells: Array | None
) -> list[Block]:
    """The diagonal blocks of a form that a user gives as the preconditioner."""
    found = []
    for a in unknowns:
        [[block]] = form.linearised([a], [a], values)
        N: Sparse = block.share(a, a, cells)
        diagonal = summed(N).diagonal()
        if not (diagonal.real > 0).all() or abs(diagonal.imag).max(initial=0) > 1e-9 * abs(
            diagonal
        ).max(initial=0):
            raise DataError(
                f"the preconditioner {form} must be an inner product for each unknown, but is not "
                f"positive for {a.name}. Add a term such as inner({a.name}, {a.test_name})."
            )
        found.append(Block(a.space, a.k, N, bool(sizes(block, a.space.mesh)[1, 1].any())))
    return found
