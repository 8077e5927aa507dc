"""Computations that must give the same arrays with any solver, on any number of ranks."""

from functools import cache, partial

import numpy as np

import dec
import schemes
import topology
from dec import weak
from dec.weak import d, inner, integral, jump
from tests import shapes
from tests.dec.mesh.geometries import by_lengths

MATERIAL = {"iron": 100, "air": "1 + y / 10"}
FIELD = ["y * z", "x**2 / 9", "x - y"]


def warped(mesh):
    """The mesh with uneven cells, so that no entry of a mass matrix is whole, and two regions."""
    is_iron = mesh.centres()[:, 0] < 3
    mesh = shapes.moved(mesh, lambda p: p + 0.1 * np.sin(1 + p + 2 * np.roll(p, 1, axis=1)))
    return mesh.with_groups({"iron": is_iron, "air": ~is_iron})


@cache
def domain(dim=3):
    """A bar with two handles and, in 3D, two cavities."""
    return warped(shapes.block(dim, 2, 2 * (dim == 3)))


def problem(dim=3):
    """Both sources, both kinds of wall, and data that is compatible only up to quadrature."""
    if dim == 2:
        ends = {"x0": 0, "x1": ["y", "1"]}
        return schemes.CurlDiv(domain(2), "sin(x * y)", "cos(x)", MATERIAL, tangential=ends)
    curl, normal = ["exp(y)", "sin(x * z)", "cos(x * y)"], ["sin(x)", "y", "0"]
    return schemes.CurlDiv(domain(), curl, "cos(x) + 1", MATERIAL, normal)


def solved(solver, order, dim=3, **options):
    solution = schemes.solve(problem(dim), order=order, solver=solver, **options)
    periods = np.r_[solution.circulations, solution.fluxes]
    return solution.form.values, solution.report["energy"], periods, solution.form.norm()


def with_conditions(solver, scheme):
    """Electrodes in the cavities, with voltages between them and currents through the handles."""
    mesh = domain()
    cycles = topology.homology(mesh, "x0").cycles(1)
    conditions = [(cycle, 1.0 + i) for i, cycle in enumerate(cycles)]
    posed = schemes.CurlDiv(mesh, 0, "x", MATERIAL, tangential={"x0": 0}, circulations=conditions)
    solution = schemes.solve(posed, scheme, solver=solver)
    return solution.form.values, solution.fluxes


def bounds(solver):
    certificate = schemes.certify(problem(), solver=solver)
    return certificate.energy, certificate.indicators


def dirac(solver):
    u, p = schemes.hodge_dirac.solve(dec.DeRham(domain()), ["x", FIELD, FIELD, "z"], solver=solver)
    return [np.concatenate([form.values for form in forms]) for forms in (u, p)]


def harmonic(solver, space, degrees=(1, 2), weight=None):
    V = space()
    forms = (topology.harmonic_forms(V, k, weight, solver=solver) for k in degrees)
    return [np.stack([form.values for form in basis]) for basis in forms]


def decomposed(solver, k, order):
    u = dec.DeRham(domain(), order).project(k, FIELD)
    parts = topology.hodge_decomposition(u, MATERIAL, solver=solver)
    three = [parts.exact.values, parts.coexact.values, parts.harmonic.values]
    return np.stack(three), parts.potential.values, parts.copotential.values


def five_parts(solver):
    u = dec.DeRham(domain()).interpolate(1, FIELD)
    return [np.stack([p.values for p in topology.hodge_morrey_friedrichs(u, solver=solver)])]


def of_cochain(solver):
    K, rng = domain().complex, np.random.default_rng(0)
    u, weight = dec.Cochain(K, 1, rng.normal(size=K.size(1))), rng.uniform(1, 2, K.size(1))
    parts = topology.hodge_decomposition(u, weight, solver=solver)
    return parts.exact.values, parts.coexact.values, parts.harmonic.values


def potentials(solver):
    V = dec.DeRham(domain())
    forms = V.interpolate(0, "x * y"), V.interpolate(1, FIELD)
    return [schemes.potential(u.d(), gauge="stable", solver=solver).values for u in forms]


def circuits(solver):
    ring = dec.meshes.ring(2)
    J = schemes.current(ring, np.ones(len(ring.cells), bool), solver=solver)
    C = schemes.capacitance(domain(), "holes", MATERIAL, ground="x0", solver=solver)
    return J.values, C, schemes.inductance(ring, [J], scheme="alonso-valli", solver=solver)


def spectrum(solver):
    V = dec.DeRham(domain(2), essential="x0")
    return [topology.eigenpairs(V, 1, 3, solver=solver).values]


def diagonal_star(solver):
    [u, v] = topology.harmonic_forms(dec.DeRham(domain(), metric="barycentric"), 2, solver=solver)
    return u.values, v.inner(u + v)


def one_cell(solver):
    """It leaves a rank with nothing."""
    mesh = dec.Mesh(np.eye(4, 3), [[0, 1, 2, 3]])
    forms = (dec.DeRham(mesh, 2).interpolate(k, f) for k, f in enumerate([FIELD, FIELD, "x"], 1))
    return [topology.hodge_decomposition(u, solver=solver).exact.values for u in forms]


def weak_forms(solver):
    """A mixed system, a complex one on a part, Newton with a constraint, and eigenvalues."""
    V = dec.DeRham(domain(), essential="x0")
    (σ, τ), (p, q), (E, v) = (weak.arguments(V, k) for k in (2, 3, 1))
    darcy = integral(inner(σ, τ) - inner(p, d(τ)) - inner(d(σ) - V.field(3, "x"), q))
    eddy = integral(inner(d(E), d(v)) + inner(E - V.field(1, FIELD), v))
    eddy += integral(1j * inner(E, v), "iron") + integral(inner(jump(E), jump(v)), skeleton=True)
    u, w = weak.arguments(W := dec.DeRham(domain(2), 2), 0)
    energy = integral(inner(d(u), d(u)) + inner(d(u), d(u)) ** 2 - W.field(0, "x") * u)
    laplace = integral(inner(d(u), d(w))), integral(u * w)
    return (
        weak.solve(darcy, [σ, p], solver=solver)[0].values,
        weak.solve(eddy, E, {E: FIELD}, solver=solver).values.view(float),
        weak.minimize(energy, u, orthogonal={u: 1}, solver=solver).values,
        weak.eigenpairs(*laplace, u, 2, solver=solver).values,
    )


SCHEMES = {
    f"{scheme}{conforming and ' (div)'}, order {order}, {dim}D": partial(
        solved, order=order, dim=dim, scheme=scheme, **({"conforming": "div"} if conforming else {})
    )
    for scheme, conforming in [
        ("alonso-valli", ""),
        ("rapetti-dubois-bossavit", ""),
        ("hodge-dirac", ""),
        ("hodge-dirac", "div"),
    ]
    for order, dim in [(1, 3), (2, 3), (3, 2)]
} | {
    "tree gauge": partial(solved, order=1, scheme="rapetti-dubois-bossavit", gauge="tree"),
    "circulations, strongly": partial(with_conditions, scheme="alonso-valli"),
    "circulations, weakly": partial(with_conditions, scheme="rapetti-dubois-bossavit"),
    "bounds": bounds,
    "dirac": dirac,
}
HODGE = {
    "harmonic": partial(harmonic, space=lambda: dec.DeRham(domain()), weight=MATERIAL),
    "harmonic, order 3": partial(harmonic, space=lambda: dec.DeRham(domain(), 3, "full", True)),
    "decomposition of a 1-form": partial(decomposed, k=1, order=1),
    "decomposition of a 2-form": partial(decomposed, k=2, order=2),
    "five parts": five_parts,
    "potentials": potentials,
    "circuits": circuits,
}
OTHERS = {
    "by lengths": partial(harmonic, space=lambda: dec.DeRham(by_lengths(domain()))),
    "periodic": partial(harmonic, space=lambda: dec.DeRham(dec.meshes.box((4, 3, 3), True))),
    "cochain": of_cochain,
    "weak forms": weak_forms,
    "spectrum": spectrum,
    "diagonal star": diagonal_star,
    "one cell": one_cell,
}
CASES = SCHEMES | HODGE | OTHERS
FACTORED = "hodge-dirac, order 2, 3D", "harmonic", "cochain"
