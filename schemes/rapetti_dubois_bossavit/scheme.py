"""The scheme of Rapetti, Dubois and Bossavit for the curl–div system."""

from dataclasses import replace
from typing import Literal, Unpack

from dec import plugins
from dec.algebra.chains import stack
from dec.elements.sequences import Family
from dec.errors import require_choice
from dec.solvers.options import Settings, SolverOptions
from schemes.curl_div.discretisation import Discretisation
from schemes.curl_div.problem import CurlDiv
from schemes.curl_div.solution import Solution
from schemes.potentials.potential import lift
from schemes.rapetti_dubois_bossavit.fluxes import carrying
from schemes.rapetti_dubois_bossavit.gauge import null_forms
from schemes.rapetti_dubois_bossavit.lifting import lifted
from topology.trees.belted import SpanningTree, as_tree


@plugins.register("scheme", "rapetti-dubois-bossavit")
def rapetti_dubois_bossavit(
    problem: CurlDiv,
    order: int = 1,
    *,
    gauge: Literal["none", "tree"] = "none",
    tree: SpanningTree | int | None = None,
    family: Family = "trimmed",
    **options: Unpack[SolverOptions],
) -> Solution:
    """Find material·u as curl A + remainder, with its normal part as an essential condition.

    A is the sum (25) of a potential on the boundary, flux functions and an interior potential. The
    remainder carries what no curl can: a divergence, and net fluxes through closed surfaces. In the
    paper's problem it is zero.

    With `gauge="tree"` A vanishes on the tree, as in the paper. The matrix is then ill-conditioned.
    By default all interior edges are unknowns, which gives the same field in far fewer steps.
    `tree` is a `SpanningTree`, or the seed of a random one.
    """
    require_choice("gauge", gauge, ["none", "tree"])
    discrete = Discretisation(problem, "div", order, family, Settings.of(options))
    V, k, half = discrete.space, discrete.degree, discrete.strong.equation
    curl, tree = V.pair.whole.d(k - 1), as_tree(tree, problem.mesh, half.facets)
    if gauge == "tree":
        discrete.gauge(null_forms(tree))

    # The lifting (20).
    A, net = lifted(V, discrete.trace, tree)
    remainder = lift(V.pair, k, discrete.source, net)
    û = curl @ A + remainder

    # The few dense rows of (24), by block elimination: the coefficients of the flux functions.
    sections, cocycles = problem.cycles.cycles(half), problem.cycles.cocycles(half)
    fluxes = stack(sections, len(û)) @ (discrete.with_periods(û) - û)
    φ, left = carrying(fluxes, sections, tree)
    A[: len(φ)] += φ
    remainder = remainder + left @ stack(cocycles, len(û))

    # Its sparse rows, which are (18).
    B, interior = discrete.project.solve(curl @ A + remainder, discrete.load)
    solution = discrete.solution(B, gauge=gauge)
    return replace(solution, known_potential=V.unconstrained.form(k - 1, A + interior))
