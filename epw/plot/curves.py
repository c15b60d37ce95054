"""Curves on a logarithmic axis, against a degree or a count."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw.plot.figures import axes_or_new, whole_ticks
from epw.solver.solution import Solution
from epw.trefftz.answers import wave_count
from epw.trefftz.field import CavityField

Solved = Solution | CavityField


def curve(ax: Any, x: ArrayLike, y: ArrayLike, label: str | None, **style: Any) -> Any:
    ax = axes_or_new(ax)
    ax.semilogy(x, np.where(np.equal(y, 0), np.nan, y), label=label, **style)
    whole_ticks(ax.xaxis)
    ax.grid(True, alpha=0.3)
    for text in ax.legend(fontsize="small").get_texts() if label else ():
        text.set_parse_math(False)
    return ax


def _last(fit: Solved) -> tuple[int, float]:
    return wave_count(fit) if isinstance(fit, CavityField) else len(fit.waves), fit.error


def convergence(fits: Solved | list[Solved], ax: Any = None, *, label: str | None = None) -> Any:
    """The error against the number of waves, for the history of one fit or for a list of fits.

    What `solve` returns will do too. An entry without a finite error is left out.

    >>> import epw
    >>> convergence(epw.fit(epw.PointSource((2, 0, 0), 5), 5, tol=1e-6)).get_xlabel()
    'number of waves'
    """
    pairs = fits.history if isinstance(fits, Solved) else [*map(_last, fits)]
    sizes, errors = np.reshape([pair for pair in pairs if np.isfinite(pair[1])], (-1, 2)).T
    ax = curve(ax, sizes, np.maximum(errors, 1e-17), label, marker="o")
    ax.set(xlabel="number of waves", ylabel="relative error")
    return ax


def singular_values(values: ArrayLike, ax: Any = None, *, label: str | None = None) -> Any:
    """σ_p/σ_max in falling order, such as those of `epw.validation.audit_waves`.

    >>> singular_values([2, 1, 1e-9]).get_yscale()
    'log'
    """
    values = np.sort(check.reals(values, "values").ravel())[::-1]
    check.require(values.size and values[0] > 0, "values", values, "singular values, not all zero")
    ax = curve(ax, np.arange(1, len(values) + 1), values / values[0], label)
    ax.set(xlabel="index $p$", ylabel=r"$\sigma_p / \sigma_{\max}$")
    return ax
