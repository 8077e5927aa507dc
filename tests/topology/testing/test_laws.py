"""The laws of topology's plugins catch planted faults, and pass our own plugins."""

from dataclasses import replace

import numpy as np

import dec
import topology
from tests.planting import FEW, assert_caught, assert_obeyed, every_law, every_plugin_and_law


def homology_with(**changes):
    """A method whose arguments of `Homology` are changed by the given functions."""

    def method(K):
        H = topology.homology(K)
        parts = {
            n: getattr(H, n) for n in ("betti", "torsion", "bases", "torsion_bases", "filling")
        }
        return topology.Homology(K, **parts | {n: f(parts[n]) for n, f in changes.items()})

    return method


def doubled_cycles(find):
    return lambda k: ([2 * c for c in find(k)[0]], find(k)[1])


def fields_with(change):
    return lambda mesh: change(topology.loop_fields(mesh, "reduction"))


def parts_with(change):
    def method(u, weight):
        parts = topology.hodge_decomposition(u, weight)
        return replace(parts, **change(parts))

    return method


def shifted_potential(parts):
    a = parts.potential
    one = np.full(len(a.values), a.degree == 0)
    shift = a.space.form(0, one) if isinstance(a, dec.Form) and one.any() else 0 * a
    return {"find_potential": lambda: a + shift}


FAULTS = {
    "homology": {
        "betti-numbers": homology_with(betti=lambda b: [min(rank, 1) for rank in b]),
        "torsion": homology_with(torsion=lambda t: ((), *t[:-1])),
        "dual-bases": homology_with(bases=doubled_cycles),
        "torsion-bases": homology_with(torsion_bases=doubled_cycles),
        "fillings": homology_with(filling=lambda fill: lambda cycle: -fill(cycle)),
    },
    "cohomology-basis": {
        "one-for-each-handle": fields_with(lambda fields: fields[1:]),
        "integer-cocycles": fields_with(
            lambda fields: [dec.Cochain(w.complex, 1, abs(w.values)) for w in fields]
        ),
        "spans": fields_with(lambda fields: [2 * fields[0], *fields[1:]]),
    },
    "decomposition": {
        "parts-add-up": parts_with(lambda parts: {"harmonic": 0 * parts.harmonic}),
        "exact-part": parts_with(lambda parts: {"find_potential": lambda: -parts.potential}),
        "coexact-part": lambda u, weight: topology.hodge_decomposition(u),
        "harmonic-part": parts_with(lambda parts: {"harmonic": parts.harmonic + parts.exact}),
        "least-potentials": parts_with(shifted_potential),
    },
}


@every_law(*FAULTS)
def test_a_planted_fault_is_caught(law):
    assert_caught(law, FAULTS)


def test_a_method_that_stops_at_the_second_betti_number_is_caught():
    short = homology_with(betti=lambda b: [rank * (k < 3) for k, rank in enumerate(b)])
    assert dec.testing.laws("homology")[0].run(short, shrinks=0).status == "failed"


def test_a_decomposition_is_never_tried_on_zero():
    zeros = parts_with(lambda p: dict.fromkeys(("exact", "coexact", "harmonic"), 0 * p.exact))
    assert dec.testing.laws("decomposition")[0].run(zeros, 1, shrinks=0).status == "failed"


@every_plugin_and_law(*FAULTS)
def test_our_plugins_obey(name, law):
    assert_obeyed(law, name, FEW if law.kind == "cohomology-basis" else 3 * FEW)
