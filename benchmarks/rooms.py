"""`solve` and `sweep` in rooms with β = 0.1 on all walls, each against a baseline."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import epw
from benchmarks import elements, measure
from benchmarks.cavities import (
    FURNITURE,
    L_PLAN,
    SIZE,
    SOURCE,
    furnished,
    points_in,
    relative,
    wavenumber,
)
from benchmarks.element_meshes import hexahedra
from benchmarks.measure import Function, Rows, peak_bytes, timed
from benchmarks.modal_sum import WALLS, box_field
from epw.cells.scene import layout_of
from epw.trefftz.field import CavityField

BETA = 0.1
ROOMS: dict[str, Callable[[], epw.Cavity]] = {
    "box": partial(epw.Cavity.box, SIZE),
    "L": partial(epw.Cavity.prism, L_PLAN, 3),
}
# The room, hertz and tol; then the fastest order and arguments of `hexahedra` that we found.
TARGETS = [
    ("box", 500, 1e-3, (7, [8], [6], 4, 0, 1)),
    ("L", 250, 1e-4, (6, [4, 3], [3, 3], 4, 1, 0.1)),
    ("L", 100, 1e-3, (4, [3, 2], [2, 2], 3, 1, 0.12)),
    ("box", 1000, 1e-3, None),
]


def _solve(room: str, hertz: float, tol: float, source: Any = SOURCE) -> CavityField:
    return epw.solve(
        ROOMS[room](), wavenumber(hertz), source=source, walls=epw.Robin(BETA), tol=tol
    )


def _judge(room: str, hertz: float, tol: float) -> Callable[[Function], str]:
    """The root mean square error, relative to the field, at least 0.5 from the source."""
    points = points_in(ROOMS[room](), SOURCE, 3000)
    if room == "box":
        exact = box_field(SIZE, wavenumber(hertz), SOURCE, points, dict.fromkeys(WALLS, BETA))
    else:  # NGSolve's own error against this shows that the two methods agree
        exact = _solve(room, hertz, tol / 30)(points)
    return lambda found: f"{relative(found(points), exact):.1e}"


def _best_of_few(work: Callable[[], Any]) -> tuple[float, Any]:
    """Runs are repeated for some 5 seconds at most."""
    seconds, result = timed(work, 1)
    repeats = min(int(5 / seconds), 5)
    return min(seconds, timed(work, repeats)[0]) if repeats else seconds, result


def _against_elements() -> Rows:
    for room, hertz, tol, settings in TARGETS:
        work, judge = partial(_solve, room, hertz, tol), _judge(room, hertz, tol)
        (seconds, field), against = _best_of_few(work), ("NGSolve: not run", "")
        if settings and elements.is_installed():
            order, mesh = settings[0], hexahedra(ROOMS[room](), *settings[1:])
            slow, found = _best_of_few(
                partial(elements.solve, mesh, order, wavenumber(hertz), np.array(SOURCE), BETA)
            )
            against = (
                f"NGSolve: {slow:.2f} s, error {judge(found)}",
                f"{slow / seconds:.3g}× as fast",
            )
        yield (
            f"{room}, {hertz} Hz, tol = {tol:.0e}",
            f"{seconds:.2f} s",
            judge(field),
            field.history[-1][0],
            f"{peak_bytes(work) / 1e6:.0f} MB",
            *against,
        )


def _many_sources(room: str) -> tuple[Any, ...]:
    layout, points = layout_of(cavity := ROOMS[room]()), points_in(cavity, None)
    sources = np.array([x for x in points if layout.wall_distances(x).min() > 0.3][:50])
    (seconds, many), (baseline, one) = (
        _best_of_few(partial(_solve, room, 250, 1e-3, source)) for source in (sources, SOURCE)
    )
    return (
        f"{room}, 250 Hz, tol = 1e-03, {len(sources)} sources",
        f"{seconds:.2f} s",
        "",
        many.history[-1][0],
        "",
        f"one source: {baseline:.2f} s, {one.history[-1][0]} waves",
        f"{seconds / baseline:.1f}× the time",
    )


def _with_furniture() -> tuple[Any, ...]:
    def work(tol: float = 1e-2) -> CavityField:
        cavity = furnished(FURNITURE)
        return epw.solve(cavity, wavenumber(100), source=SOURCE, walls=epw.Robin(BETA), tol=tol)

    (seconds, field), (baseline, finer) = _best_of_few(work), timed(partial(work, 1e-3), 1)
    points = points_in(field.cavity, SOURCE)
    return (
        f"box with 3 blocks, {len(field.cavity.cells)} cells, 100 Hz, tol = 1e-02",
        f"{seconds:.2f} s",
        f"{relative(field(points), finer(points)):.1e}",
        field.history[-1][0],
        f"{peak_bytes(work) / 1e6:.0f} MB",
        f"tol = 1e-03: {baseline:.1f} s, {finer.history[-1][0]} waves",
        f"{baseline / seconds:.1f}× as fast",
    )


def _on_grid(name: str, field: Any, low: Any, high: Any) -> tuple[Any, ...]:
    axes = np.linspace(low, high, 100).T
    seconds, values = _best_of_few(partial(field.on_grid, *axes))
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)[~np.isnan(values)]
    baseline = _best_of_few(partial(field, points))[0]
    return (
        f"on_grid, 100³ points, {name}",
        f"{seconds:.2f} s",
        *[""] * 3,
        f"a call at the {len(points):,} inside: {baseline:.2f} s",
        f"{baseline / seconds:.1f}× as fast",
    )


def targets() -> Rows:
    """Whole calls of solve, against NGSolve's assembly and solve on its best mesh; then grids."""
    yield "work", "time", "true error", "waves", "memory", "baseline", "ratio"
    _solve("L", 50, 1e-2)  # compiles
    yield from _against_elements()
    yield from map(_many_sources, ROOMS)
    yield _with_furniture()
    yield _on_grid("L, 250 Hz", _solve("L", 250, 1e-4), (0, 0, 0), (6, 5, 3))
    fitted = epw.fit(measure.source("ball"), 5, size=2704)
    yield _on_grid("a fit of 2704 waves on the ball", fitted, (-1, -1, -1), (1, 1, 1))
