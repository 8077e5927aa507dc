import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[3] / "docs/examples/plotting.py"


def test_the_overview_fills_each_of_its_panels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panels = runpy.run_path(str(EXAMPLE))["panels"]
    assert [bool(ax.get_title() and ax.collections) for ax in panels.flat] == [True] * 12
    assert (tmp_path / "plotting.png").stat().st_size > 100_000
