import matplotlib.pyplot as plt
import pytest

from dec.plot import raster


@pytest.fixture(autouse=True)
def _small_pictures_and_no_windows(monkeypatch):
    monkeypatch.setattr(raster, "PIXELS", 150)
    plt.switch_backend("agg")
    yield
    plt.close("all")
