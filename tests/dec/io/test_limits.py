"""Input that asks for too much is refused at once, in a process with caps on memory and time."""

import base64
import gzip
import re
import struct
import zlib

import h5py
import meshio

import dec
from tests.dec.cli.test_cli import python
from tests.dec.io.samples import CELLS, POINTS, TEXTS, old_text, saved
from tests.dec.io.test_gmsh import FILES

CAPPED = """
import os, resource, sys
from pathlib import Path
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import dec
from schemes.commands.problem_file import read_problem

for path in map(Path, sys.argv[1:]):
    try:
        read_problem(path, {}) if path.suffix == ".toml" else dec.read(path)
        print("accepted")
    except dec.Error as error:
        print("out of memory" if isinstance(error.__context__, MemoryError) else ascii(error))
"""
HUGE = 2 * 10**9


def files(folder):
    """Each file's name, its content, and what the message must say."""
    yield "a.msh", old_text([]).replace("\n5\n", f"\n{HUGE}\n"), "less than its counts"
    data = (FILES / "v41_binary.msh").read_bytes()
    at = data.index(b"$Nodes\n") + 7 + 32 + 12
    yield "a.msh", data[:at] + struct.pack("<q", HUGE) + data[at + 8 :], "less than its counts"
    for name, count in [
        ("a.off", "4 2 0"),
        ("a.ply", "vertex 4"),
        ("a.mesh", "Vertices 5"),
        ("a.vol", "points\n5"),
        ("a.vtk", "POINTS 5"),
        ("a.vtu", 'Points="5'),
        ("a.inp", "9, 1\n"),
    ]:
        yield name, TEXTS[name].replace(count, re.sub(r"\d", str(HUGE), count, count=1)), "announce"
    yield "a.stl", bytes(80) + struct.pack("<i", HUGE) + bytes(50), "more than the file holds"
    yield "a.meshb", struct.pack("<5i", 1, 2, 4, 0, HUGE), "more than the file holds"

    zeros = bytes(2**23)
    yield "a.msh.gz", gzip.compress(zeros) * 512, "swell"
    block = zlib.compress(zeros)
    header = struct.pack("<515I", 512, len(zeros), 0, *[len(block)] * 512)
    array = f'" format="binary">{base64.b64encode(header).decode()}'
    array += base64.b64encode(block * 512).decode()
    text = TEXTS["a.vtu"].replace('2.2"', '2.2" compressor="vtkZLibDataCompressor"')
    yield "a.vtu", text.replace('">4 7 11', array), "swell"
    meshio.write_points_cells(folder / "a.med", POINTS, [("tetra", CELLS)])
    with h5py.File(folder / "a.med", "r+") as file:
        (step,) = file["ENS_MAA/mesh"].values()
        del step["NOE/COO"]
        step.create_dataset("NOE/COO", (3 * HUGE,), float, chunks=(1024,))
    yield "a.med", (folder / "a.med").read_bytes(), "swell"

    dec.write(folder / "box.msh", dec.meshes.box((1, 1)))
    for line, message in [
        (f'div = "{"x+" * 10_001}x"', "over 20,000 characters"),
        (f'div = "{"-" * 201}x"', "over 200 deep"),
        (f'div = "{"(" * 5000}x{")" * 5000}"', "nested"),
        ('div = "9^9^9^9^9"', "accepted"),
        ('exact = ["9^9^9^9^9", "y"]', "too high"),
        ('exact = ["(x + y + 1)^99 * (x + 2)^99", "y"]', "accepted"),
        (f"div = {'[' * 5000}", "not valid TOML"),
        ("#" * 2**22, "at most 4,194,304 bytes"),
    ]:
        yield "a.toml", f'mesh = "box.msh"\n{line}\n', message


def test_each_limit_holds_under_the_caps(tmp_path):
    cases = list(files(tmp_path))
    paths = [saved(tmp_path, data, f"{i}{name}") for i, (name, data, _) in enumerate(cases)]
    result = python("-c", CAPPED, *paths)
    assert result.returncode == 0, result.stderr
    for line, (_, _, message) in zip(result.stdout.splitlines(), cases, strict=True):
        assert re.search(message, line)
