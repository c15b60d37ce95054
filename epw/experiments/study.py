"""What a study is, and the helpers that draw and read its table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epw._checks import Array
from epw.cases import Row
from epw.plot.colours import log_colours, share_scale
from epw.plot.figures import whole_ticks

ELL = r"degree $\ell$"
VIEWS = {
    "slice": {"xlabel": "x", "ylabel": "z", "aspect": "equal"},
    "boundary": {"xlabel": "azimuth (degrees)", "ylabel": "elevation (degrees)"},
}


class Finding(NamedTuple):
    what: str
    thesis: str
    measured: str


@dataclass(frozen=True)
class Case:
    """One independent piece of work: function(**parameters) gives rows of the table.

    A function with the parameter `size` also receives `systems`, the user's extremal points.
    """

    function: Callable[..., Iterable[Row]]
    parameters: Row


def case(function: Callable[..., Iterable[Row]], **parameters: Any) -> Case:
    return Case(function, parameters)


class Table(list[Row]):
    """Rows of named values."""

    def where(self, **values: Any) -> "Table":
        return Table(row for row in self if all(row.get(k) == v for k, v in values.items()))

    def column(self, name: str) -> Array:
        return np.array([row[name] for row in self])

    def groups(self, *names: str) -> "list[tuple[Any, Table]]":
        """The rows of each distinct value of these columns, in order of appearance."""
        found: dict[Any, Table] = {}
        for row in self:
            key = tuple(row[name] for name in names)
            found.setdefault(key if len(key) > 1 else key[0], Table()).append(row)
        return list(found.items())


@dataclass(frozen=True)
class Study:
    name: str
    sections: str
    title: str
    kappas: tuple[float, float]  # by default, and with --full
    cases: Callable[[float, bool, int], list[Case]]  # of κ, full and the seed
    draw: Callable[[Table], Any]
    findings: Callable[[Table], list[Finding]]


def rows(**columns: Any) -> list[Row]:
    """Rows from columns that broadcast against each other."""
    arrays = [array.ravel().tolist() for array in np.broadcast_arrays(*columns.values())]
    return [dict(zip(columns, values, strict=True)) for values in zip(*arrays, strict=True)]


def curves(
    ax: Any, table: Table, x: str, y: str, by: tuple[str, ...], label: str, **axes: Any
) -> None:
    """A curve of y against x for each group, with the group's values put into `label`."""
    for key, group in table.groups(*by):
        text = label.format(*key) if len(by) > 1 else label.format(key)
        ax.plot(
            group.column(x),
            group.column(y),
            marker="o" if len(group) < 45 else "",
            markersize=3,
            label=text,
        )
    ax.set(**{"yscale": "log"} | axes)
    if table.column(x).dtype.kind == "i":
        whole_ticks(ax.xaxis)
    ax.grid(True, alpha=0.3)
    ax.legend(fontsize="x-small")


def picture(ax: Any, table: Table, x: str, y: str, label: str, scale: str, **axes: Any) -> None:
    """The column `value` over the grid of two others, on a "signed", "plain" or "log" scale."""
    (across, column), (up, row) = (np.unique(table.column(n), return_inverse=True) for n in (x, y))
    values = np.full((len(up), len(across)), np.nan)
    values[row, column] = table.column("value")
    top = np.nanmax(np.abs(values))
    colours = {"signed": {"cmap": "RdBu_r", "vmin": -top, "vmax": top}, "plain": {"cmap": "magma"}}
    if scale == "log":
        values = np.maximum(values, 1e-17)
    style = colours.get(scale) or log_colours(values, 8)
    image = ax.pcolormesh(across, up, values, shading="nearest", rasterized=True, **style)
    ax.figure.colorbar(image, ax=ax, label=label)
    ax.set(**{"xlabel": x, "ylabel": y} | axes)


def error_maps(
    axes: Any, table: Table, kinds: Iterable[str], by: tuple[str, ...], title: str
) -> None:
    """A panel for each kind of view and each group, all on one colour scale."""
    maps = [(kind, *group) for kind in kinds for group in table.where(kind=kind).groups(*by)]
    for ax, (kind, key, part) in zip(axes, maps, strict=True):
        labels = {"title": title.format(*key), **VIEWS[kind]}
        picture(ax, part, "across", "up", "absolute error", "log", **labels)
    share_scale(axes)


def convergence(
    axes: Any, table: Table, x: str, by: tuple[str, ...], label: str, **style: Any
) -> None:
    curves(axes[0], table, x, "residual", by, label, ylabel="residual", **style)
    curves(axes[1], table, x, "norm", by, label, ylabel="coefficient norm", **style)
