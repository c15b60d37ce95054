"""Optional dependencies."""

import importlib
from typing import Any


def optional(module: str, extra: str) -> Any:
    """Import a module that an extra provides, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.split('.')[0]}, from the extra '{extra}' of "
            "evanescent-plane-waves. In a clone of the "
            f'project, run: pip install ".[{extra}]"'
        ) from error
