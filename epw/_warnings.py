"""How a doubtful result is reported."""

import sys
import warnings

import numpy as np

# Every public result is checked for range, so NumPy's own warnings would only add noise.
quiet = np.errstate(all="ignore")


class AccuracyWarning(UserWarning):
    """A result was returned, but it cannot be trusted to the accuracy expected of it.

    Make it an error with ``warnings.simplefilter("error", epw.AccuracyWarning)``.

    >>> import epw, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     print(epw.beta(800, 6), caught[0].category.__name__)
    inf AccuracyWarning
    """


def warn(message: str) -> None:
    """Issue an AccuracyWarning that points at the caller's line, not at ours."""
    frame, level = sys._getframe(), 1  # noqa: SLF001  (documented, despite its underscore)
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ("epw", "numpy"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def in_words(error: float) -> str:
    """A relative error as a reader expects it: 3.1e-08, 4.6%, 63% or over 100%."""
    if not np.isfinite(error):
        return "unknown"
    if error < 0.01:
        return f"{error:.1e}"
    return "over 100%" if error > 1.005 else f"{error:.1%}" if error < 0.0995 else f"{error:.0%}"
