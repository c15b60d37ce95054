"""Figures of the two audits."""

from typing import Any

import numpy as np

from epw import plot
from epw.plot import figures
from epw.plot.curves import curve
from epw.validation.accuracy import Accuracy
from epw.validation.comparison import EPS, Sample
from epw.validation.wave_sets import WaveAudit

_STYLES = {"epw": ("C0", "o"), "scipy": ("C1", "x"), "printed": ("C3", "+")}


def _dots(ax: Any, samples: list[Sample], against: str, who: str) -> None:
    colour, marker = _STYLES[who]
    at = [s.degree + 1 if against == "degree" else s.kappa for s in samples]
    errors = np.clip(np.nan_to_num([s.error for s in samples], nan=1), EPS / 4, 1)
    ax.loglog(at, errors, marker, color=colour, markersize=3.5, alpha=0.7, label=who)


def accuracy(rows: list[Accuracy], against: str) -> Any:
    """Error against "degree" or "kappa", a panel for each function. A NaN is drawn at 1."""
    rows = [
        r
        for r in rows
        if not r.name.startswith("log_") and (against == "degree" or r.samples[0].kappa)
    ]
    if against == "degree":
        rows = [row for row in rows if any(sample.degree for sample in row.samples)] or rows
    columns = min(len(rows), 3 if len(rows) % 3 == 0 else 4)
    figure, axes = figures.panels(-(-len(rows) // columns), columns, 3.6, 2.5)
    for ax, row in zip(axes, rows, strict=False):
        for who, samples in (*row.peer_samples.items(), ("epw", row.samples)):
            _dots(ax, samples, against, who)
        if against == "degree":
            ell = np.unique([sample.degree for sample in row.samples])
            ax.loglog(ell + 1, 1e-14 * (10 + ell), "k--", linewidth=0.8, label="bound")
        label = r"degree $\ell + 1$" if against == "degree" else r"$\kappa$"
        ax.set(title=row.name, xlabel=label, ylabel="relative error", ylim=(EPS / 10, 5))
        if against == "degree":
            figures.whole_ticks(ax.xaxis)
        ax.legend(fontsize="x-small", loc="upper left")
    for ax in axes[len(rows) :]:
        ax.remove()
    return figure


def wave_sets(audits: dict[str, WaveAudit]) -> Any:
    """Residuals, coefficient norms and singular values, side by side."""
    figure, axes = figures.panels(1, 3, 4, 3.3)
    for index, (name, found) in enumerate(audits.items()):
        rows, style = found.by_degree(), {"color": f"C{index}", "marker": "o", "markersize": 3}
        ell, residual, norm, bound = np.array([[*row.values()] for row in rows], float).T
        curve(axes[0], ell, residual, name, **style)
        curve(axes[1], ell, norm, name, **style)
        if found.bounds is not None:
            useful = residual < 0.5
            curve(
                axes[1],
                ell,
                np.where(useful, bound, np.nan),
                "Lemma 3.3",
                color=f"C{index}",
                linestyle="--",
            )
        plot.singular_values(found.singular_values, axes[2], label=name)
    axes[0].set(xlabel=r"degree $\ell$", ylabel=r"residual of the fit of $b_\ell^m$")
    axes[1].set(xlabel=r"degree $\ell$", ylabel=r"coefficient norm $\|\xi\|$")
    return figure
