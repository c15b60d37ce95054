"""Settings for the tests, the proofs and the docstring examples."""

import os
import tempfile

import matplotlib.pyplot as plt
import pytest
from hypothesis import HealthCheck, settings

_cache = tempfile.TemporaryDirectory()  # the user's own cache is neither read nor written
os.environ["EPW_CACHE_DIR"] = _cache.name

_shared = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=30, derandomize=True, **_shared)
settings.register_profile("thorough", max_examples=600, **_shared)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _folder_for_examples(doctest_namespace, tmp_path):
    """Docstring examples write their files into `folder`."""
    doctest_namespace["folder"] = tmp_path
    yield
    plt.close("all")


def pytest_unconfigure():
    _cache.cleanup()
