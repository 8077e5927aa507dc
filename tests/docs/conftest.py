import matplotlib.pyplot as plt
import pytest


@pytest.fixture(autouse=True)
def close_figures():
    """Pages and examples leave their figures open, as a user's scripts do."""
    yield
    plt.close("all")
