"""How a field saves itself, although its format lies in a higher layer."""

import functools
from typing import Any

import numpy as np

from epw._files import PathLike, replacing


@functools.singledispatch
def saved_arrays(field: object) -> dict[str, Any]:
    """The arrays of a field's file. `epw.io.solution_file` registers a writer for each kind."""
    raise TypeError(f"there is no file format for a {type(field).__name__}")


def save_field(field: object, path: PathLike) -> None:
    arrays = saved_arrays(field)
    with replacing(path) as file:
        np.savez(file, **arrays)
