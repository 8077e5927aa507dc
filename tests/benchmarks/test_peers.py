"""Our side of the benchmark against the peers, and its verdicts. No peer is needed."""

from functools import cache

import numpy as np
import pytest

import dec
import schemes
import topology
from tests.benchmarks.peers import curl_div, homology, preparation
from tests.benchmarks.peers import record as records
from tests.benchmarks.peers.job import compare, worst
from tests.benchmarks.peers.jobs import JOBS
from tests.benchmarks.peers.running import ROOT
from tests.benchmarks.peers.tables import report

SIDES = [(name, side) for name, job in JOBS.items() for side in job.ours]


@cache
def block():
    """A box with a cavity and a bore."""
    box = dec.meshes.box((5, 3, 3))
    x, y, z = (box.centres() * (5, 3, 3)).astype(int).T
    return box.submesh(~((y == 1) & ((x == 3) | ((x == 1) & (z == 1)))))


def agree(job, ours, other):
    _, found, allowed = worst(compare(job, ours, other, {}))
    return found <= allowed


@pytest.mark.parametrize(("name", "side"), SIDES)
def test_answers_depend_on_no_numbering_and_a_wrong_one_is_caught(name, side):
    job = JOBS[name]
    mesh = dec.meshes.box((1, 1, 1)) if name == "order-3" else block()
    new = np.random.default_rng(0).permutation(len(mesh.points))
    ours = job.ours[side](mesh.points, mesh.cells)()
    other = job.ours[side](mesh.points[np.argsort(new)], new[mesh.cells])()
    assert agree(job, ours, other)

    for quantity, value in ours.items():
        value = np.asarray(value, float)
        wrong = value + 1e-3 if quantity == "residual" else value * 1.001
        for changed in wrong, value * np.nan:
            assert not agree(job, ours | {quantity: changed}, other), quantity


def test_generators_count_only_if_closed_and_independent():
    H = topology.homology(block())
    (a,), cocycles = H.cycles(1), H.cocycles(1)
    edge = dec.Chain.on(a.complex, 1, [0], [1])
    ranks = homology.independent([[a], [0 * a], [a + edge]], 3 * [cocycles])["rank"]
    assert ranks == [1, 0, 0]


def test_a_stray_harmonic_part_leaves_a_residual():
    (loop,) = topology.homology(block()).cycles(1)
    problem = schemes.CurlDiv(block(), curl=curl_div.CURL, circulations=[(loop, 5.0)])
    curl, gradients, cocycles = curl_div.residuals(schemes.solve(problem).form)
    assert max(curl, gradients) < 1e-8 < 1e-2 < cocycles


def test_the_peers_get_the_same_mesh_and_its_boundary():
    box = dec.meshes.box((3, 3, 3))
    points, cells = preparation.localised(box.points, box.cells)
    assert dec.Mesh(points, cells).volumes(3).sum() == pytest.approx(1)
    centres = points[preparation.boundary(cells)].mean(axis=1)
    assert abs(centres - 0.5).max(axis=1) == pytest.approx(np.full(6 * 9 * 2, 0.5))


@pytest.mark.parametrize(
    ("section", "entry", "change"),
    [
        ("runs", "homology gmsh 1M 1", {"seconds": 39, "gigabytes": 4}),
        ("runs", "homology gmsh 1M 1", {"seconds": 41, "gigabytes": 2.9}),
        ("runs", "homology dec 100k 1", {"seconds": 0.06, "gigabytes": 0.3, "idle": 0.05}),
        ("runs", "homology dec 100k 1", {"seconds": 0.1, "gigabytes": 0.08, "idle": 0.05}),
        ("runs", "curl-div alonso-valli 1M 2", {"seconds": 1, "gigabytes": 3.1}),
        ("runs", "homology gudhi 1M 1", {"seconds": 9, "gigabytes": 1}),  # with no comparison
        ("runs", "homology gudhi 12k 1", None),
        ("agreements", "homology dec gmsh 100k", ("betti", 0.3, 0)),
    ],
)
def test_each_limit_can_be_missed(tmp_path, section, entry, change):
    record = records.empty({"processor": "", "cores": 2, "gibibytes": 8, "versions": {}})
    record["cells"] = {"12k": 12_000, "100k": 10**5, "1M": 10**6}
    record["runs"] = {
        "homology dec 1M 1": {"seconds": 1, "gigabytes": 1, "idle": 0.05},
        "homology gmsh 1M 1": {"seconds": 41, "gigabytes": 4},
    }
    record["agreements"] = {"homology dec gmsh 1M": ("betti", 0, 0)}
    assert report(record, JOBS)[1]

    record[section][entry] = change
    records.write(record, tmp_path / "figures.json")
    assert not report(records.read(tmp_path / "figures.json"), JOBS)[1]


def test_the_manual_shows_the_stored_figures():
    text, _ = report(records.read(ROOT / "docs/performance.json"), JOBS)
    page = (ROOT / "docs/performance.md").read_text("utf-8")
    _, speeds, profiles, growths, *_ = text.split("\n\n")
    assert [table for table in (speeds, profiles, growths) if table not in page] == []
