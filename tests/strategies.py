"""Hypothesis strategies for complexes, meshes and polynomial forms."""

from itertools import combinations, product

import numpy as np
import sympy
from hypothesis import strategies as st

import dec
from tests import shapes

seeds = st.integers(0, 2**16)
generators = seeds.map(np.random.default_rng)
X = sympy.symbols("x y z w")


def facet_lists(vertices=8, largest=5):
    facet = st.lists(st.integers(0, vertices - 1), min_size=1, max_size=largest, unique=True)
    return st.lists(facet, min_size=1, max_size=14)


complexes = facet_lists().map(dec.SimplicialComplex)


def roughened(mesh, seed, amount):
    rng = np.random.default_rng(seed)
    shaken = shapes.moved(mesh, lambda p: p + rng.uniform(-amount, amount, p.shape))
    return shapes.renumbered(shaken, seed)


@st.composite
def boxes(draw, dims=(1, 2, 3, 4)):
    """Small boxes with shaken points and shuffled numbers."""
    dim = draw(st.sampled_from(dims))
    cuts = [draw(st.integers(1, 3 if dim < 3 else 5 - dim)) for _ in range(dim)]
    return roughened(dec.meshes.box(cuts), draw(seeds), 0.03)


@st.composite
def domains(draw, amount=0.12):
    """A mesh in 2D or 3D with holes, and its Betti numbers."""
    dim, handles = draw(st.sampled_from((2, 3))), draw(st.integers(0, 2))
    cavities = draw(st.integers(0, 2)) if dim == 3 else 0
    mesh = roughened(shapes.block(dim, handles, cavities), draw(seeds), amount)
    return mesh, (1, handles, cavities, 0)[: dim + 1]


def polynomial_form(rng, n, k, degree):
    """Random components on dx_I, as a dict by I."""
    powers = [p for p in product(range(degree + 1), repeat=n) if sum(p) <= degree]
    monomials = [sympy.prod(x**e for x, e in zip(X, p, strict=False)) for p in powers]
    return {
        indices: sum(int(rng.integers(-3, 4)) * m for m in monomials)
        for indices in combinations(range(n), k)
    }


def exterior_derivative(form, n):
    k = len(next(iter(form)))
    return {
        J: sum((-1) ** j * form[J[:j] + J[j + 1 :]].diff(X[i]) for j, i in enumerate(J))
        for J in combinations(range(n), k + 1)
    }


def as_field(form, n):
    """The formulas of the field that stands for a form."""
    components = list(form.values())
    if n == 3 and (0, 1) in form:
        components = [form[1, 2], -form[0, 2], form[0, 1]]
    return [str(c) for c in components]


HIGHEST_ORDER = {1: 6, 2: 5, 3: 4, 4: 2}


def sequences(n):
    """Every valid pair of an order and a family in a dimension, up to `HIGHEST_ORDER`."""
    families = [[*words, "trimmed"] for words in product(("trimmed", "full"), repeat=n - 1)]
    orders = range(1, HIGHEST_ORDER[n] + 1)
    return [(r, family) for r in orders for family in families if family.count("full") < r]


@st.composite
def spaces(draw, dims=(1, 2, 3, 4), essential=(None,)):
    """A de Rham complex of any order and family on a small box."""
    mesh = draw(boxes(dims))
    order, family = draw(st.sampled_from(sequences(mesh.dim)))
    conforming = draw(st.sampled_from(("curl", "div")))
    return dec.DeRham(mesh, order, family, draw(st.sampled_from(essential)), conforming=conforming)


def random_form(V, k, rng):
    return V.form(k, rng.normal(size=V.sizes[k]))


def symbolic_form(rng, n, k, degree):
    """A form with random polynomial components."""
    return dec.symbolic.SymbolicForm(k, n, polynomial_form(rng, n, k, degree))


def complete_degree(V, k):
    """The highest degree of which the k-forms hold all polynomials, by the sequence's rule."""
    r = V.order - V.family[:k].count("full")
    return r if k == 0 or V.family[k - 1] == "full" else r - 1


def close(u, v):
    return (u - v).norm() <= 1e-9 * max(u.norm(), 1)


@st.composite
def holed_spaces(draw, curved=True, essential=(None, True, ["x0", "x1"])):
    """A small complex of a low order with some cohomology: on a domain, a surface or a torus."""
    kind = draw(st.sampled_from(("domain", "domain", "surface", "periodic")[: 4 if curved else 2]))
    if kind == "domain":
        mesh, part = draw(domains())[0], draw(st.sampled_from(essential))
    elif kind == "surface":
        mesh, part = shapes.renumbered(dec.meshes.torus(1), draw(seeds)), None
    else:
        dim, part = draw(st.integers(2, 3)), draw(st.sampled_from((None, True)))
        mesh = dec.meshes.box((3, 2, 3)[:dim], periodic=(True, False, True)[:dim])
    highest = 3 if mesh.dim == 2 else 2 if len(mesh.cells) < 150 else 1
    order, family = draw(st.sampled_from([s for s in sequences(mesh.dim) if s[0] <= highest]))
    return dec.DeRham(mesh, order, family, part, conforming=draw(st.sampled_from(("curl", "div"))))
