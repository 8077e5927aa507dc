import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "docs/examples/stable_potentials.py"


def test_the_example_draws_each_stable_potential_below_its_tree_potential():
    """An orthogonal projection cannot lengthen a form."""
    panels = runpy.run_path(EXAMPLE)["figure"](cuts=[1]).axes
    assert len(panels) == 3
    for tree, stable in (axes.lines for axes in panels):
        assert 0 < stable.get_ydata()[0] < tree.get_ydata()[0]
