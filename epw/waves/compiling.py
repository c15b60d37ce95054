"""Compiling a loop with Numba, whatever the state of its cache and its settings."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

Loop = Callable[..., None]
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
inlined = numba.njit(forceinline=True, **OPTIONS)


class _Cached:
    """A loop that is kept on disk between runs, where that works."""

    def __init__(self, function: Loop) -> None:
        self.py_func, self._plain = function, numba.njit(**OPTIONS)(function)
        self._loop = self._plain
        with suppress(RuntimeError):  # neither the install folder nor the user's cache is writable
            self._loop = numba.njit(cache=True, **OPTIONS)(function)

    def __call__(self, *arguments: Any) -> None:
        # A damaged cache can raise anything, and does so before the loop has started.
        for is_second_try in (False, True):
            with suppress(Exception):
                if is_second_try:
                    self._loop.recompile()  # which writes the cache's index anew
                return self._loop(*arguments)
        self._loop = self._plain
        return self._loop(*arguments)


def compiled(instead: Loop | None = None) -> Callable[[Loop], Any]:
    """Compile a loop. Under NUMBA_DISABLE_JIT=1, run `instead`, or else the loop as Python."""
    is_off = numba.config.DISABLE_JIT  # type: ignore[attr-defined]
    return (lambda loop: instead or loop) if is_off else _Cached
