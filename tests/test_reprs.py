"""Every public class, and so every result of a public function, has a short repr of its own."""

import importlib
import inspect
import pkgutil
import re
import typing

import numpy as np
import pytest

import dec
import schemes
import topology
from dec import weak
from dec.algebra import Elimination
from dec.cli import Outcome
from dec.solvers import Result, Settings, System

PACKAGES = dec, topology, schemes


def public_classes():
    """The classes that an `__all__` lists, and those of ours that its functions return."""
    names = [m.name for p in PACKAGES for m in pkgutil.walk_packages(p.__path__, f"{p.__name__}.")]
    modules = [*PACKAGES, *(importlib.import_module(n) for n in names if "__main__" not in n)]
    things = [
        getattr(module, name) for module in modules for name in vars(module).get("__all__", ())
    ]
    for thing in things:
        if inspect.isfunction(thing):
            things.append(thing.__annotations__.get("return"))
        elif typing.get_origin(thing):
            things += [typing.get_origin(thing), *typing.get_args(thing)]
    return {
        thing
        for thing in things
        if inspect.isclass(thing)
        and thing.__module__.split(".")[0] in ("dec", "topology", "schemes")
        and not issubclass(thing, BaseException)
        and typing.Protocol not in thing.__bases__
    }


@pytest.fixture(scope="module")
def examples():
    """An object of each, large enough that a repr which lists its data would be long."""
    mesh = dec.meshes.disk(1, holes=2)
    K, V, H = mesh.complex, dec.DeRham(mesh), topology.homology(mesh)
    u, problem = V.interpolate(1, ["-y", "x"]), schemes.manufactured(mesh, ["y", "x"])
    w, v = weak.arguments(V, 0)
    return [
        *(
            mesh,
            K,
            V,
            H,
            u,
            problem,
            mesh.dual(),
            dec.Subcomplex(K, K.closure(1, mesh.boundary_facets)),
        ),
        *(H.cycles(1)[0], H.cocycles(1)[0], H.classify(H.cycles(1)[0])),
        dec.CochainComplex([K.d(0)]),
        dec.CubicalComplex(np.ones((9, 9), bool)),
        dec.plot.Layout(K),
        dec.symbolic.from_field(1, ["y", "x"], 2),
        dec.testing.Case(lambda name, strategy: mesh),
        dec.testing.Domain(mesh, H.betti),
        dec.testing.KnownComplex(K, H.betti, H.torsion),
        dec.testing.Verdict("failed", 3, 0, "they differ.", dec.testing.code(mesh)),
        dec.testing.laws("scheme")[0],
        Elimination(K.d(0)),
        Outcome({"cells": K.simplices(2)}, [["a", "b"]] * 99),
        Settings(),
        *(w, weak.integral(w * v), weak.Solver(weak.integral(w * v), w)),
        Result(u.values, [1.0] * 99),
        System(V.stiffness(0), V.size(0), True),
        topology.boundary_loops(dec.meshes.plate(1, holes=2)),
        topology.eigenpairs(V, 0, 12),
        topology.hodge_decomposition(u),
        topology.hodge_morrey_friedrichs(u),
        topology.spanning_tree(mesh),
        schemes.solve(problem),
        schemes.certify(problem),
        schemes.convergence(problem, levels=2),
    ]


def test_each_public_class_has_an_example(examples):
    assert not public_classes() - set(map(type, examples))


def test_reprs_are_one_short_line_that_tells_of_the_object(examples):
    for example in examples:
        name, text = type(example).__name__, repr(example)
        assert len(text) <= 160, text
        assert not re.search(r"\n| at 0x|array\(", text), text
        assert re.fullmatch(rf"{name}\(.*\d.*\)", text) or name in ("SymbolicForm", "Law"), text
