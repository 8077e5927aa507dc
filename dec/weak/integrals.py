"""Sums of integrals, and their values, vectors, matrices and derivatives."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse, is_scalar
from dec.errors import DataError, counted
from dec.forms import notation
from dec.forms.derham import Form
from dec.forms.terms import Argument, Known, Term, as_term
from dec.mesh.mesh import Facets, Mesh
from dec.weak import analysis, assembly
from dec.weak.assembly import Integrand
from dec.weak.derivatives import substituted, variation
from dec.weak.places import Domain, Place, Region

Values: TypeAlias = Mapping[Term, Any] | None
"""A form or a field for each of some unknowns."""

Unknowns: TypeAlias = Term | Sequence[Term]


class Part(NamedTuple):
    """One integral. Its derivatives keep its quadrature `degree`, and so are exact."""

    term: Term
    domain: Domain
    degree: int


def integral(
    integrand: Any,
    region: Region = None,
    patch: Facets = None,
    skeleton: bool = False,
    *,
    degree: int | None = None,
) -> "Integral":
    """The integral of a 0-form by the measure, or of a form that has the domain's dimension.

    It is taken over all cells, over a `region`, over a `patch` (True for the boundary), or over the
    `skeleton` of inner facets. Beside a patch or the skeleton, a region keeps only its own cells'
    sides. The quadrature is exact for polynomials, unless another `degree` is given.
    """
    term = as_term(integrand)
    if term.mesh is None:
        raise DataError(
            f"{term} holds no form, so it has no mesh. Use V.field(0, 1) for a constant."
        )
    domain = Domain(term.mesh, region, patch, skeleton)
    if term.degree not in (0, domain.dim):
        raise DataError(
            f"{term} has the degree {term.degree}, and cannot be integrated over a domain of the "
            f"dimension {domain.dim}. Make it a 0-form with inner, or a {domain.dim}-form."
        )
    if degree is not None and not (isinstance(degree, int | np.integer) and 0 <= degree <= 60):
        raise DataError(f"the degree of a quadrature is a whole number up to 60, not {degree!r}.")
    if domain.dim == term.mesh.dim:
        analysis.require_cells(term)
    elif any(len(place.cells) == 2 for place in domain.places):
        analysis.require_one_value(term)
        if domain.is_skeleton:
            analysis.require_no_favoured_side(term)
        elif analysis.depends_on_sides(term):
            domain.orient()
    return Integral(
        [Part(term, domain, analysis.quadrature_degree(term) if degree is None else int(degree))]
    )


class Integral:
    """A sum of integrals: a number, or a residual that is linear in test forms.

    Integrals add, subtract and scale. Vectors and matrices cover the basis forms that are not
    essential. With several arguments they come in blocks, in the order in which those were made,
    or in that of `unknowns`.
    """

    __array_ufunc__ = None  # lets a NumPy number on the left scale it

    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = tuple(parts)
        tested = {analysis.is_tested(part.term): part.term for part in self.parts}
        if len(tested) > 1:
            raise DataError(
                f"the sum is not linear in the test form: {tested[True]} has one, and "
                f"{tested[False]} has none. Each term of a residual has one as a factor."
            )
        for term, domain, _ in self.parts:
            if not domain.mesh.is_same(self.mesh):
                raise DataError(
                    f"{self.parts[0].term} and {term} lie on different meshes. Bring the forms of "
                    "one over with V.interpolate, or make them fields with V.field."
                )

    @property
    def mesh(self) -> Mesh:
        """The mesh of its forms."""
        return self.parts[0].domain.mesh

    def arguments(self, kind: str) -> list[Argument]:
        """Those whose "unknown" or "test" form occurs, in the order in which they were made."""
        found = {a for part in self.parts for a in analysis.arguments_in(part.term, kind)}
        return sorted(found, key=lambda argument: argument.number)

    def value(self, values: Values = None) -> Any:
        """The number, with `values` in the place of unknowns and test forms."""
        return self.by_cell(values).sum().item() if self.parts else 0.0

    def by_cell(self, values: Values = None) -> Array:
        """Each cell's share of `value`. The two cells of an inner facet get half of it each."""
        known = self.at(values)._known(
            "value", "test", "Give it a value too, or use vector or matrix."
        )
        return known.shares()

    def vector(self, values: Values = None, unknowns: Unknowns | None = None) -> Array:
        """The residual for each test form, with `values` in the place of the unknowns."""
        known = self.at(values)._known("vector", None, "")
        return known.residual(self._order("test", unknowns))

    def matrix(self, unknowns: Unknowns | None = None) -> Sparse:
        """The matrix of the terms that are linear in the unknowns. Its rows are the test forms."""
        if (term := self.nonlinear_term()) is not None:
            raise DataError(
                f"{term} is not linear in the unknowns, so it has no one matrix. For that of its "
                "derivative, use jacobian({u: form})."
            )
        return self.jacobian({}, unknowns)

    def jacobian(self, values: Values, unknowns: Unknowns | None = None) -> Sparse:
        """The derivative of `vector` by the coefficients of the unknowns, at the given `values`."""
        rows, columns = self._order("test", unknowns), self._order("unknown", unknowns)
        table = self.linearised(rows, columns, values)
        return stacked(
            [
                [J.share(i, j) for j, J in zip(columns, row, strict=True)]
                for i, row in zip(rows, table, strict=True)
            ]
        )

    def derivative(self, unknowns: Unknowns | None = None) -> "Integral":
        """The residual of an energy: its derivative in the directions of the test forms."""
        if tests := self.arguments("test"):
            raise DataError(f"an energy holds no test form, but {self} has {tests[0].test_name}.")
        chosen = self.arguments("unknown") if unknowns is None else as_arguments(unknowns)
        return Integral(
            part for a in chosen for part in self.varied(a, "unknown", leaf("test", a)).parts
        )

    # The methods from here on serve the solvers.

    def mapped(self, function: Callable[[Term], Term | None]) -> "Integral":
        """The integral of each term's image. None stands for zero."""
        images = ((part, function(part.term)) for part in self.parts)
        return Integral(part._replace(term=term) for part, term in images if term is not None)

    def varied(self, argument: Argument, kind: str, direction: Term) -> "Integral":
        """The derivative by an argument's "unknown" or "test" form, in a direction."""
        return self.mapped(lambda term: variation(term, argument, kind, direction))

    def at(self, values: Values) -> "Integral":
        """The integral with forms or fields in the place of some unknowns and test forms."""
        if not isinstance(values, Mapping | None):
            raise DataError(
                f"give values as a dict, as in {{u: form}}, not as {repr(values)[:60]}."
            )
        given = {_key(key): _as_value(key, value) for key, value in (values or {}).items()}

        def of(part: Part) -> Part:
            term = substituted(part.term, given)
            more = analysis.quadrature_degree(term) - analysis.quadrature_degree(part.term)
            return Part(term, part.domain, part.degree + max(more, 0))

        return Integral(map(of, self.parts)) if given else self

    def linearised(
        self,
        rows: Sequence[Argument],
        columns: Sequence[Argument],
        values: Values,
        direction: complex = 1,
    ) -> list[list["Integral"]]:
        """For each test form and unknown, the derivative in the direction of a trial form."""
        tested = (self.varied(i, "test", leaf("test", i)) for i in rows)
        trials = [
            leaf("trial", j) if direction == 1 else direction * leaf("trial", j) for j in columns
        ]
        return [
            [
                F.varied(t_j, "unknown", t).at(values)._known("jacobian", None, "")
                for t_j, t in zip(columns, trials, strict=True)
            ]
            for F in tested
        ]

    def nonlinear_term(self) -> Term | None:
        """A term that is not affine in the unknowns, if there is one."""
        for term, _, _ in self.parts:
            for summand in term.operands if term.operation == "sum" else [term]:
                if not analysis.is_affine(summand):
                    return summand
        return None

    def shares(self, cells: Array | None = None) -> Array:
        """`by_cell`, from some cells only."""
        found = (assembly.value_by_cell(*item) for item in self._places(cells))
        return sum(found, np.zeros(len(self.mesh.cells)))

    def residual(self, tests: Sequence[Argument], cells: Array | None = None) -> Array:
        """`vector`, from some cells only."""
        blocks = []
        for i in tests:
            places = self.varied(i, "test", leaf("test", i))._places(cells)
            blocks.append(
                sum((assembly.vector(*item, i) for item in places), np.zeros(i.space.size(i.k)))
            )
        return np.concatenate(blocks)

    def share(self, test: Argument, trial: Argument, cells: Array | None = None) -> Sparse:
        """The matrix of one block of `linearised`, from some cells only."""
        shape = test.space.size(test.k), trial.space.size(trial.k)
        found = (
            assembly.matrix(part, integrands, test, trial)
            for place, integrands in (self._places(cells) if all(shape) else ())
            for part in assembly.batches(place, test)
        )
        total = next(found, sparse.csr_array(shape))
        for more in found:
            total = total + more
        return total

    def _places(self, cells: Array | None) -> Iterator[tuple[Place, list[Integrand]]]:
        """Each place with all its integrands. Those that take the same rule are one."""
        domains = {part.domain.key: part.domain for part in self.parts}
        for key, domain in domains.items():
            alike: dict[tuple[int, int], list[Term]] = {}
            for term, _, degree in (part for part in self.parts if part.domain.key == key):
                alike.setdefault((degree, term.degree), []).append(term)
            integrands = [
                Integrand(reduce(operator.add, terms), degree)
                for (degree, _), terms in alike.items()
            ]
            for place in (
                domain.places if cells is None else (p.among(cells) for p in domain.places)
            ):
                if place.cells.size:
                    yield place, integrands

    def _known(self, what: str, kind: str | None, remedy: str) -> "Integral":
        if unknowns := self.arguments("unknown"):
            name = unknowns[0].name
            raise DataError(
                f"{self} depends on the unknown {name}. Give it a value: {what}({{{name}: form}})."
            )
        if kind and (tests := self.arguments(kind)):
            raise DataError(
                f"{self} is no number, for it holds the test form {tests[0].test_name}. {remedy}"
            )
        return self

    def _order(self, kind: str, unknowns: Unknowns | None) -> list[Argument]:
        found = self.arguments(kind)
        if not found and (kind == "test" or unknowns is None):
            remedy = (
                "Use value, or derivative for an energy's residual"
                if kind == "test"
                else "Use vector"
            )
            raise DataError(f"{self} holds no {kind} form. {remedy}.")
        order = found if unknowns is None else as_arguments(unknowns)
        if kind == "test" and (missing := [a for a in found if a not in order]):
            raise DataError(
                f"{self} holds the test form {missing[0].test_name}, whose unknown "
                f"{missing[0].name} is not among those given. Add it."
            )
        return order

    def __add__(self, other: "Integral") -> "Integral":
        if not isinstance(other, Integral):
            if is_scalar(other) and other == 0:  # for sum()
                return self
            raise DataError(f"only an integral can be added to {self}, not {repr(other)[:80]}.")
        return Integral(self.parts + other.parts)

    __radd__ = __add__

    def __sub__(self, other: "Integral") -> "Integral":
        return self + -other

    def __rsub__(self, other: "Integral") -> "Integral":
        return -self + other

    def __neg__(self) -> "Integral":
        return self.mapped(operator.neg)

    def __mul__(self, factor: complex) -> "Integral":
        if not is_scalar(factor):
            raise DataError(
                f"an integral is scaled by a number, not by {repr(factor)[:80]}. Put that inside "
                "it."
            )
        return self.mapped(lambda term: factor * term)

    __rmul__ = __mul__

    def __truediv__(self, divisor: complex) -> "Integral":
        return self * (1 / divisor)

    def _written(self, style: notation.Style, sign: Callable[[str], str]) -> str:
        terms = (
            sign(domain.name) + notation.written(term, style, 1) for term, domain, _ in self.parts
        )
        return " + ".join(terms) or "0"

    def __str__(self) -> str:
        text = self._written(notation.TEXT, lambda name: f"∫_({name}) " if name else "∫ ")
        return text if len(text) <= 130 else text[:127] + "..."

    def __repr__(self) -> str:
        return f"Integral({self}, {counted(len(self.parts), 'part')})"

    def _repr_latex_(self) -> str:
        def sign(name: str) -> str:
            return rf"\int_{{{notation.escaped(name)}}} " if name else r"\int "

        return rf"$\displaystyle {self._written(notation.LATEX, sign)}$"


def stacked(blocks: list[list[Sparse]]) -> Sparse:
    """The matrix of some blocks."""
    if len(blocks) == len(blocks[0]) == 1:
        return blocks[0][0]
    rows = [sparse.hstack(blocks.pop(0), format="csr") for _ in range(len(blocks))]
    return sparse.csr_array(sparse.vstack(rows, format="csr"))


def leaf(kind: str, argument: Argument) -> Term:
    """The "unknown", the "test" or the "trial" form of an argument."""
    return Term(kind, data=argument, mesh=argument.space.mesh)


def as_arguments(unknowns: Unknowns) -> list[Argument]:
    """The arguments of one unknown, or of a list of them."""
    given = unknowns if isinstance(unknowns, list | tuple) else [unknowns]
    found = [u.data for u in given if isinstance(u, Term) and u.operation == "unknown"]
    if not found or len({*found}) < len(given):
        raise DataError(
            "give an unknown, the first of the two that `arguments` makes, or a list of different "
            f"ones, not {repr(unknowns)[:80]}."
        )
    return found


def _key(key: Any) -> tuple[str, Argument]:
    if not isinstance(key, Term) or key.operation not in ("unknown", "test"):
        raise DataError(f"values are given to the forms that `arguments` makes, not to {key!r}.")
    return key.operation, key.data


def _as_value(key: Term, value: Any) -> Term:
    if isinstance(value, Term | Form):
        if value.degree != key.degree:
            raise DataError(
                f"{key} has the degree {key.degree}, and cannot take the value {value!r}."
            )
        if isinstance(value, Form):
            return Term("known", data=Known(*value.expansion, str(key)), mesh=value.mesh)
        return value
    term: Term = key.data.space.field(key.degree, value, str(key))
    return term
