"""`solve`: the field in a cavity, to a tolerance."""

import sys
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._machine import memory_budget, within_quotas
from epw._warnings import in_words, quiet, warn
from epw.cells.cavity import Cavity, checked_cavity, layout_of
from epw.cells.layout import Layout
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.accuracy import growth
from epw.trefftz.accuracy.growth import Rung
from epw.trefftz.accuracy.levels import Ladder, Level
from epw.trefftz.field import CavityField
from epw.trefftz.physics.walls import RIGID, Law, WallCondition, Walls, conditions_by_wall
from epw.trefftz.problem import Problem

Report = Callable[[int, float], None]

_ADVICE = {
    "memory": "More waves would pass the memory budget: raise max_memory or tol.",
    "floor": "That is this method's floor in double precision: ask for a larger tol.",
    "rate": (
        "It falls too slowly to get there within the memory budget, as it does where walls or data "
        "are rough: ask for a larger tol, or raise max_memory."
    ),
    "detail": (
        "More waves would not help. Either kappa is so near an eigenvalue of the cavity that "
        "rounding is amplified, or a patch or the facets of a wall are too small for the waves: "
        "move kappa, simplify the walls, or ask for a larger tol."
    ),
    "resonance": (
        "The field does not settle as waves are added, so kappa is at or very near an eigenvalue "
        "of the cavity, where the field is infinite or not unique: move kappa, or add some loss."
    ),
}


class Request(NamedTuple):
    """The checked arguments of `solve`, but for the wavenumber."""

    cavity: Cavity
    sources: Array  # (k, 3)
    is_one_source: bool
    conditions: Mapping[str, WallCondition | Law]
    tol: float
    seed: int
    budget: float


def _checked_sources(source: ArrayLike | None, layout: Layout) -> Array:
    sources = np.empty((0, 3)) if source is None else check.points(source, "source")
    if source is not None and (sources.ndim > 2 or not sources.size):
        raise ValueError(f"source must have shape (3,) or (k, 3) with k > 0, got {sources.shape}")
    sources = frozen(sources.reshape(-1, 3))
    for position, is_inside in zip(sources, layout.is_in_the_air(sources), strict=True):
        distances = layout.wall_distances(position)
        wall = layout.pieces[layout.triangle_pieces[distances.argmin()]].wall
        if distances.min() <= 2 * layout.slack:
            raise ValueError(
                f"the source {check.shown(position)} is on the wall {wall!r}; move it into the "
                "cavity, or drive a patch of the wall with Neumann data"
            )
        if not is_inside:
            raise ValueError(
                f"the source {check.shown(position)} is outside the cavity, {distances.min():.3g} "
                f"beyond the wall {wall!r}; the cavity spans {check.shown(layout.low)} to "
                f"{check.shown(layout.high)}"
            )
    return sources


@quiet
def checked_request(
    cavity: Cavity | Polyhedron,
    source: ArrayLike | None,
    walls: Walls,
    tol: float,
    seed: int,
    max_memory: float | None,
) -> Request:
    cavity = checked_cavity(cavity)
    conditions, tol = conditions_by_wall(walls, cavity.walls), check.fraction(tol, "tol")
    layout_of(cavity).require_few_edges()
    sources, is_one = _checked_sources(source, layout_of(cavity)), np.ndim(source) < 2  # type: ignore[arg-type]
    return Request(
        cavity, sources, is_one, conditions, tol, check.seed(seed), memory_budget(max_memory)
    )


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 1e11 else f"{size / 1e9:.2g} GB"


@quiet
def ladder_at(request: Request, kappa: complex) -> Ladder:
    """The problem at this wavenumber. It is refused at once if even few waves would not fit."""
    layout = layout_of(request.cavity)
    laws = {name: condition.at(kappa) for name, condition in request.conditions.items()}
    ladder = Ladder(Problem(layout, kappa, request.sources, laws, request.tol), request.seed)
    size, needed, _ = ladder.cost(growth.LOWEST + 1)
    if needed > request.budget:
        extents = " × ".join(f"{extent:.4g}" for extent in layout.high - layout.low)
        raise ValueError(
            f"the cavity is {kappa.real * layout.diameter / (2 * np.pi):,.1f} wavelengths across, "
            f"which needs {size:,} waves and about {_gigabytes(needed)} of memory; the budget "
            f"is {_gigabytes(request.budget)}. It measures {extents}: are these the units of "
            f"1/kappa = {1 / kappa.real:.3g}? For a mesh in millimetres, use scale=0.001 "
            "(--scale 0.001); otherwise lower the frequency or raise max_memory"
        )
    return ladder


class _Pair(NamedTuple):
    """Two levels, of which the higher is kept."""

    low: float
    high: Level
    errors: Array


def _climb(
    request: Request, ladder: Ladder, start: float, report: Report | None
) -> tuple[_Pair, list[tuple[int, float]], str]:
    """The best pair, the size and error of each level, and the reason if `tol` is not met."""
    rungs, history, best, before = list[Rung](), [], None, None
    second = growth.highest_level(
        ladder.cost, request.budget, growth.LOWEST + 1, max(start, growth.LOWEST) + 1
    )
    level: float | str = second - 1
    firsts = ladder.first_two(second - 1, second)
    while not isinstance(level, str):
        with within_quotas():
            solved = next(firsts) if len(rungs) < 2 else ladder.solve(level)
        rung, error = Rung(level, np.inf, np.inf), np.inf
        if before is not None:
            *differences, probe = ladder.differences(before, solved).tolist()
            hidden = ladder.hidden_errors(solved, max(np.sqrt(request.budget / 16), solved.size))
            rung = Rung(level, max(differences), probe, *hidden)
            pair = _Pair(before.level, solved, growth.errors([*rungs, rung], np.array(differences)))
            error = float(pair.errors.max())
            best = pair if best is None or error <= best.errors.max() else best
        before = solved
        rungs.append(rung)
        history.append((solved.size, error))
        if report:
            report(solved.size, error)
        is_done = error <= request.tol
        level = (
            "" if is_done else growth.next_level(rungs, request.tol, ladder.cost, request.budget)
        )
    assert best is not None
    return best, history, level


@quiet
def solve_request(
    request: Request, kappa: complex, report: Report | None = None, start: float | None = None
) -> tuple[CavityField, float]:
    """The field, with its doubts not yet issued, and the level to start from at a nearby κ."""
    ladder, tol = ladder_at(request, kappa), request.tol
    problem = ladder.problem
    if start is None:
        start = growth.first_level(tol, abs(kappa) * problem.layout.diameter, len(problem.cells))
    (start, solved, errors), history, reason = _climb(request, ladder, start, report)
    errors, doubts = np.maximum(errors, reason == "resonance"), []  # 100%: no digit is right
    if reason:
        doubts += [f"the error is {in_words(errors.max())}, above tol={tol:g}. {_ADVICE[reason]}"]
    if (rough := problem.right_side.unresolved) > 3 * max(tol, errors.max()):
        errors = np.maximum(errors, rough)
        doubts.append(
            "the walls' data are too rough to integrate, which leaves an error of up to "
            f"{in_words(rough)}. Where they jump, make each part a wall of its own."
        )
    shape = () if request.is_one_source and not problem.drive.shape else (problem.drive.fields,)
    field = CavityField(
        request.cavity, request.sources, solved.parts, shape, frozen(errors), doubts, history
    )
    return field, start


def _to_stderr(size: int, error: float) -> None:
    print(f"{size} waves: error {in_words(error)}", file=sys.stderr)


def solve(
    cavity: Cavity | Polyhedron,
    kappa: complex,
    *,
    source: ArrayLike | None = None,
    walls: Walls = RIGID,
    tol: float = 1e-3,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Report = False,
) -> CavityField:
    """The solution of Δu + κ²u = −δ(x − source) in a cavity, under conditions on its walls.

    kappa
        2πf/c, with Re κ > 0. For lossy air, give it an imaginary part above 0.
    source
        A position, k positions for k fields side by side, or None if only the walls' data drive
        the field. Many sources cost little more than one.
    walls
        One `Dirichlet`, `Neumann` or `Robin` condition, or a dict from the names of walls to these.
        Walls that it leaves out are rigid.
    tol
        Waves are added until `field.error`, the estimated root mean square error over the volume
        relative to the field, is under this. About 1e-7 is the least that can be reached.
    max_memory
        Bytes that the waves may take: by default 4 GB, or half the machine's if that is less.
    progress
        True to report on standard error, or a function of each level's size and error.

    If `tol` cannot be met, or κ is an eigenvalue, the best field comes with an `AccuracyWarning`.

    >>> import epw
    >>> room = epw.Cavity.prism([(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)], 3)
    >>> field = solve(room, 2 * np.pi * 100 / 343, source=(1.3, 1.1, 1.2), walls=epw.Robin(0.1))
    >>> print(f"{field((5, 1, 1.5)):.4f}", field.error < 1e-3)
    0.0163+0.0104j True
    """
    kappa = check.wavenumber(kappa)
    request = checked_request(cavity, source, walls, tol, seed, max_memory)
    report = progress if callable(progress) else _to_stderr if progress else None
    field, _ = solve_request(request, kappa, report)
    for doubt in field.doubts:
        warn(doubt)
    return field
