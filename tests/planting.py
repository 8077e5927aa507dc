"""What the tests of the laws share."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest
from hypothesis import settings

import dec
from dec.testing import laws

FEW = settings().max_examples // 5
"""The examples for each law on a sound subject."""


def every_law(*kinds):
    chosen = [law for kind in kinds for law in laws(kind)]
    return pytest.mark.parametrize("law", chosen, ids=lambda law: f"{law.kind} {law}")


def every_plugin_and_law(*kinds):
    """But for those that would start MPI in this process. tests/dec/parallel runs them."""
    pairs = [
        (name, law)
        for kind in kinds
        for name in dec.plugins.names(kind)
        for law in laws(kind)
        if not getattr(dec.plugins.get(kind, name), "is_parallel", False)
    ]
    return pytest.mark.parametrize(("name", "law"), pairs, ids=str)


def assert_caught(law, faults):
    """The law must have a planted fault, and must find it by its own test and not by a crash."""
    verdict = law.run(faults[law.kind][law.name], examples=100, shrinks=0)
    assert verdict.status == "failed"
    assert "was raised" not in verdict.message


def assert_obeyed(law, name, examples=FEW, seed=0):
    verdict = law.run(name, examples, seed)
    assert verdict.status in ("passed", "unavailable"), law.account(verdict)


@contextmanager
def planted(kind, plugin, name):
    """A plugin that is registered for the length of a block."""
    dec.plugins.names(kind)
    with patch.dict(dec.plugins._registry[kind], {name: plugin}):
        yield
