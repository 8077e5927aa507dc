from hypothesis import HealthCheck, settings

# Compilation on a first call takes seconds, so no example has a deadline.
common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=20, derandomize=True, **common)
settings.register_profile("deep", max_examples=400, **common)
settings.load_profile("quick")
