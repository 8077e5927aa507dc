import runpy
from pathlib import Path

import numpy as np

import topology

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "torus_loops.py"


def test_the_loop_round_the_tube_bounds_and_the_loop_round_the_hole_does_not(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("sys.argv", [str(EXAMPLE), str(tmp_path / "loops.png")])
    example = runpy.run_path(str(EXAMPLE))
    assert capsys.readouterr().out.splitlines() == [
        "C₁ does not bound in the solid: its class is 1",
        "C₂ bounds in the solid: its class is 0",
        "the integral of the potential round C₂ is 1.000000",
    ]
    t = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    core = np.column_stack([2 * np.cos(t), 2 * np.sin(t), 0 * t])
    assert topology.linking_number(example["C2"], core, mesh=example["mesh"]) == 1
    assert example["disc"].boundary() == example["C2"]
    assert (tmp_path / "loops.png").stat().st_size > 10_000
