"""One independent call, and the file that keeps its rows."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Row = dict[str, Any]


@functools.cache
def _source_digest() -> str:
    """A saved case is reused only by the code that computed it."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _described(value: object) -> Any:
    """What JSON lacks. A repr would not do: it rounds arrays, and hides what a function does."""
    if isinstance(value, complex | np.generic | np.ndarray):
        array = np.asarray(value)
        if array.dtype.kind in "biufc":
            digest = hashlib.sha256(array.tobytes()).hexdigest()
            return {"array": [array.dtype.str, array.shape, digest]}
    raise TypeError(f"a saved case's inputs must be numbers, strings or arrays, got {value!r}")


@dataclass(frozen=True, eq=False)
class Case:
    """`call()` gives rows of plain numbers and strings. On Dask it must be picklable.

    `inputs` is all that the rows depend on, in numbers, strings, arrays, lists and dicts.
    """

    call: Callable[[], Iterable[Row]]
    inputs: Any

    def path(self, folder: Path) -> Path:
        text = json.dumps([self.inputs, _source_digest()], sort_keys=True, default=_described)
        return folder / f"{hashlib.sha256(text.encode()).hexdigest()[:24]}.json"


def saved_rows(path: Path) -> list[Row] | None:
    with suppress(OSError, ValueError):  # absent or damaged: compute it again
        found = json.loads(path.read_bytes())
        if found and isinstance(found, list) and all(isinstance(row, dict) for row in found):
            return found
    return None
