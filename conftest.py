"""Settings for the tests, the proofs and the docstring examples."""

import os
import sys
import tempfile
from importlib.util import find_spec

import pytest

_cache = tempfile.TemporaryDirectory()  # the user's own cache is neither read nor written
os.environ["EPW_CACHE_DIR"] = _cache.name
# SymPy would otherwise compute with FLINT where that is installed, and Arb is the third opinion.
os.environ["SYMPY_GROUND_TYPES"] = "python"

if find_spec("hypothesis"):  # `make test-mesh` runs without the extra `test`
    from hypothesis import HealthCheck, settings

    _shared = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    settings.register_profile("quick", max_examples=30, derandomize=True, **_shared)
    settings.register_profile("thorough", max_examples=600, **_shared)
    settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _folder_for_examples(doctest_namespace, tmp_path):
    """Docstring examples write their files into `folder`."""
    doctest_namespace["folder"] = tmp_path
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def pytest_unconfigure():
    _cache.cleanup()
