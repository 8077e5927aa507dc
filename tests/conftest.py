import os

from hypothesis import HealthCheck, settings

# Compilation on a first call takes seconds, so no example has a deadline.
common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=20, derandomize=True, **common)
settings.register_profile("deep", max_examples=400, **common)
settings.load_profile("quick")

# Several workers share the cores, and BLAS's threads would only wait for one another.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_configure(config):
    # In pyproject.toml, this would import dec before coverage starts.
    config.addinivalue_line("filterwarnings", "error::dec.MeshWarning")
