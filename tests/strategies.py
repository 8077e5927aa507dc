"""What our tests need beyond `dec.testing`."""

import numpy as np
import sympy
from hypothesis import strategies as st

import dec
from dec.testing import domains, shapes, spaces
from dec.testing.strategies.algebra import seeds

generators = seeds.map(np.random.default_rng)
X = sympy.symbols("x y z w")


def roughened(mesh, seed, amount):
    return shapes.renumbered(mesh, seed, shapes.shaken(mesh.points, seed, amount))


def random_form(V, k, rng):
    """A form for a fixed example. Properties draw theirs from `dec.testing.forms`."""
    return V.form(k, rng.normal(size=V.sizes[k]))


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
    return draw(spaces(mesh, [part], highest))
