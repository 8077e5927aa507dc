"""VTK itself reads what we write, and we read what its filters make of that."""

import numpy as np
import pytest

import dec
from tests import shapes

xml = pytest.importorskip("vtkmodules.vtkIOXML", reason='VTK comes with pip install ".[dev]"')
from vtkmodules import vtkFiltersGeneral, vtkFiltersParallel, vtkIOLegacy  # noqa: E402

MESH = shapes.renumbered(dec.meshes.box((2, 2, 2)), 1)


def opened(path):
    dec.write(path, MESH, {"x": MESH.centres()[:, 0]})
    reader = (
        xml.vtkXMLUnstructuredGridReader()
        if path.suffix == ".vtu"
        else vtkIOLegacy.vtkUnstructuredGridReader()
    )
    reader.SetFileName(str(path))
    return reader


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_vtk_integrates_to_the_volume(tmp_path, suffix):
    reader, integral = opened(tmp_path / f"a{suffix}"), vtkFiltersParallel.vtkIntegrateAttributes()
    integral.SetInputConnection(reader.GetOutputPort())
    integral.Update()
    sums = integral.GetOutput().GetCellData()
    assert [sums.GetArray(key).GetValue(0) for key in ("Volume", "x")] == pytest.approx([1, 0.5])


@pytest.mark.parametrize("reorders", [False, True])
def test_patches_are_right_after_a_filter_or_are_left_out(tmp_path, reorders):
    last, writer = opened(tmp_path / "a.vtu"), xml.vtkXMLUnstructuredGridWriter()
    if reorders:
        reader, last = last, vtkFiltersGeneral.vtkReflectionFilter()
        last.SetInputConnection(reader.GetOutputPort())
        last.CopyInputOff()
    writer.SetInputConnection(last.GetOutputPort())
    writer.SetFileName(str(tmp_path / "b.vtu"))
    writer.Write()
    if reorders:
        with pytest.warns(dec.MeshWarning, match="reordered the corners"):
            assert not dec.read(tmp_path / "b.vtu").patches
    else:
        back = dec.read(tmp_path / "b.vtu")
        assert np.ptp(back.centres(2)[back.patches["x0"], 0]) == 0
