"""Verdicts, counterexamples, and `dec verify`."""

import json
import subprocess
import sys
from unittest import SkipTest

import pytest
from hypothesis import strategies as st

import dec
import topology
from dec.cli import main
from dec.testing import law, laws, replay
from tests.dec.testing.test_laws import FAULTS
from tests.schemes.testing.test_laws import lost_handles


def named(kind, name):
    return next(law for law in laws(kind) if law.name == name)


BETTI = named("homology", "betti-numbers")


def raising(error):
    def plugin(*_):
        raise error

    return plugin


def lacks_a_library(_):
    try:
        import a_library_that_is_absent  # noqa: F401
    except ImportError:
        raise dec.SolverError("install it.") from None


def without_loops(K):
    H = topology.homology(K)
    betti = [0 if k == 1 else rank for k, rank in enumerate(H.betti)]
    return topology.Homology(K, betti, H.torsion, H.bases)


@pytest.fixture
def install(monkeypatch):
    dec.plugins.names("homology")
    return lambda kind, name, plugin: monkeypatch.setitem(dec.plugins._registry[kind], name, plugin)


def pasted(verdict, **names):
    """The variables of a counterexample, which must fail again with the same message."""
    with pytest.raises(AssertionError) as caught:
        exec(verdict.counterexample, names)
    assert str(caught.value) == verdict.message
    return names


def test_a_lost_handle_shrinks_to_a_triangle_and_fails_again_when_pasted(install):
    install("homology", "mine", without_loops)
    assert sum(pasted(BETTI.run("mine"))["known"].complex.sizes) <= 6
    with pytest.raises(AssertionError, match=r"(?s)homology law 'betti-numbers' fails.*replay"):
        BETTI.check("mine")
    assert BETTI.check("reduction", 2).passed == 2


def test_a_schemes_counterexample_holds_the_problem():
    names = pasted(named("scheme", "periods").run(lost_handles, shrinks=15), subject=lost_handles)
    assert names["problem"].mesh is names["mesh"]
    assert any(half.conditions for half in names["problem"].equations)


@pytest.mark.parametrize(
    ("kind", "name"), [("complex", "leibniz"), ("space", "interpolation-commutes")]
)
def test_a_counterexample_on_ones_own_object_refers_to_it(kind, name):
    subject = FAULTS[kind][name]
    verdict = named(kind, name).run(subject, shrinks=10)
    assert "Complex(" not in verdict.counterexample
    pasted(verdict, subject=subject)


@pytest.mark.parametrize(
    ("plugin", "status", "message"),
    [
        (raising(dec.DataError("too hard.")), "declined", "too hard."),
        (raising(dec.Error("no library.")), "unavailable", "no library."),
        (lacks_a_library, "unavailable", "install it."),
        (raising(dec.SolverError("stuck.")), "failed", "SolverError was raised in test_running"),
        (lambda K: dec.Cochain(K, 0, []), "failed", "DataError was raised"),
        (raising(SystemExit(3)), "failed", "SystemExit was raised"),
        (lambda K: None, "failed", "AttributeError was raised"),
        (lambda: None, "failed", "TypeError was raised"),
    ],
)
def test_a_plugin_that_gives_no_answer_never_passes(plugin, status, message):
    verdict = BETTI.run(plugin, 2)
    assert (verdict.status, verdict.passed) == (status, 0)
    assert verdict.message.startswith(message)
    with pytest.raises(AssertionError if status == "failed" else SkipTest, match=message):
        BETTI.check(plugin, 2)


def test_a_wrapper_that_breaks_on_import_is_unavailable(tmp_path, monkeypatch):
    (tmp_path / "a_wrapper.py").write_text("raise RuntimeError('no shared library')")
    monkeypatch.syspath_prepend(tmp_path)

    def plugin(_):
        try:
            import a_wrapper  # noqa: F401
        except RuntimeError as error:
            raise dec.SolverError("install it.") from error

    assert BETTI.run(plugin).status == "unavailable"


def test_a_failure_that_does_not_recur_is_still_a_failure():
    answers = iter([None])
    assert BETTI.run(lambda K: next(answers, topology.homology(K))).status == "failed"


def test_a_refusal_of_what_the_plugin_returned_is_a_failure():
    def short(K):
        H = topology.homology(K)
        return topology.Homology(K, H.betti, H.torsion, lambda k: dec.Chain(K, k, []))

    assert named("homology", "dual-bases").run(short).status == "failed"


def test_outside_laws_enter_and_broken_ones_are_named(install):
    @law("homology")
    def few_components(method, case):
        """There are fewer than three components."""
        count = case.draw("count", st.integers(1, 9))
        assert method(dec.SimplicialComplex([[i] for i in range(count)])).betti[0] < 3

    install("laws", "mine", lambda: [few_components])
    assert "count = 3\n" in named("homology", "few-components").run("reduction").counterexample
    with pytest.raises(dec.DataError, match="needs 'count'"):
        replay("homology", "few-components", "reduction")
    with pytest.raises(dec.DataError, match="declined: no"):
        replay("homology", "few-components", raising(dec.DataError("no")), count=1)
    install("laws", "broken", lambda: [print])
    with pytest.warns(dec.MeshWarning, match="'broken' failed to load"):
        assert few_components in laws("homology")


def test_a_law_that_no_plugin_lists_pastes_even_with_a_name_of_ours():
    @law("homology")
    def torsion(method, case):
        K = case.draw("K", dec.testing.complexes())
        if method(K).betti[0] > 1:
            raise AssertionError("it is not connected.")

    assert pasted(torsion.run("reduction", 100), torsion=torsion)["K"].sizes == (2,)


def test_a_law_that_returns_its_claim_or_lacks_its_kind_is_told_so():
    def claims(method, case):
        return method(dec.SimplicialComplex([[0]])).betti == (2,)

    verdict = law("homology")(claims).run("reduction")
    assert (verdict.status, verdict.message[:23]) == ("failed", "the law returns a value")
    with pytest.raises(dec.DataError, match="needs the kind"):
        law(claims)


def test_unknown_names_get_the_nearest():
    for call, nearest in [
        (lambda: laws("schemes"), "scheme"),
        (lambda: BETTI.run("reductio"), "reduction"),
        (lambda: replay("homology", "torsio", "reduction"), "torsion"),
    ]:
        with pytest.raises(dec.DataError, match=f"Did you mean '{nearest}'"):
            call()


def test_the_table_has_every_verdict_and_code_at_the_margin(install, capsys):
    install("homology", "crashes", raising(KeyError("oops")))
    install("homology", "absent", lacks_a_library)
    install("homology", "refuses", raising(dec.DataError("too hard.")))
    install("laws", "topology", lambda: [BETTI])
    assert main(["verify", "homology", "--examples", "1"]) == 1
    lines = capsys.readouterr().out.splitlines()
    rows = [line.split() for line in lines]
    results = {row[1]: row[3] for row in rows if row[2:3] == [BETTI.name]}
    expected = {"absent": "unavailable", "crashes": "failed", "refuses": "declined"}
    assert results.items() >= (expected | {"reduction": "passed"}).items()
    assert {"subject = 'crashes'", "homology refuses declines: too hard."} <= set(lines)


@pytest.mark.parametrize("plugin", [lacks_a_library, raising(dec.DataError("too hard."))])
def test_a_plugin_on_which_no_law_ran_does_not_pass_by_name(plugin, install, capsys):
    install("homology", "idle", plugin)
    install("laws", "topology", lambda: [BETTI])
    for word, status in ("idle", 1), ("homology:idle", 1), ("homology", 0):
        assert main(["verify", word, "--examples", "1"]) == status
        assert ("homology idle is not verified" in capsys.readouterr().out) == bool(status)


def test_json_has_the_counts_and_no_failure_gives_status_0(capsys):
    assert main(["verify", "homology:reduction", "--examples", "3", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [(e["law"], e["passed"]) for e in found["laws"]] == [
        (str(x), 3) for x in laws("homology")
    ]
    assert (found["passed"], found["failed"]) == (len(found["laws"]), 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["hodge-dirak"], "Did you mean 'hodge-dirac'"), (["cg", "--examples", "0"], "1 or more")],
)
def test_a_mistake_gives_status_2(arguments, message, capsys):
    assert main(["verify", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_hypothesis_waits_until_it_is_needed_and_its_absence_is_explained():
    script = """if True:
        import sys, contextlib, dec.cli, topology, schemes
        with contextlib.suppress(SystemExit):
            dec.cli.main(["--help"])
        assert not [m for m in sys.modules if m in ("hypothesis", "sympy") or m.endswith("_laws")]
        sys.modules["hypothesis"] = None
        assert dec.cli.main(["verify"]) == 2
        import topology.testing
    """
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    advice = [line for line in errors.splitlines() if line.endswith("pip install '.[test]'")]
    assert [line.split(":")[0] for line in advice] == ["dec", "ImportError"]
