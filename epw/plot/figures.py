"""Making figures and saving them."""

from pathlib import Path
from typing import Any

from epw import _checks as check
from epw._extras import optional
from epw._files import PathLike, replacing, require_writable

_FORMATS = (".png", ".pdf", ".svg")


def axes_or_new(ax: Any, size: tuple[float, float] | None = None, **kind: Any) -> Any:
    if ax:
        return ax
    pyplot = optional("matplotlib.pyplot", "plot")
    return pyplot.subplots(figsize=size, layout="constrained", subplot_kw=kind)[1]


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def panels(rows: int, columns: int, width: float = 4.6, height: float = 3.7) -> tuple[Any, Any]:
    """A figure that pyplot does not keep, and its axes in a flat array."""
    make = optional("matplotlib.figure", "plot").Figure
    figure = make(figsize=(width * columns, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def whole_ticks(axis: Any) -> None:
    """Ticks at whole numbers only, for an axis of degrees or counts that is already drawn."""
    ticker = optional("matplotlib.ticker", "plot")
    if axis.get_scale() == "log":
        low, high = axis.get_data_interval()
        if high >= 10 * low:  # its ticks are powers of ten
            return
        axis.set_major_formatter(ticker.ScalarFormatter())
        axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_locator(
        ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )


def require_path(path: PathLike) -> None:
    optional("matplotlib", "plot")
    check.option(Path(path).suffix.lower(), f"the suffix of {path}", _FORMATS)
    require_writable(path)


def save(figure: Any, path: PathLike, **style: Any) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), **{"dpi": 130} | style)
