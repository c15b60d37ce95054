"""`resonances`: the wavenumbers at which a cavity sounds with no source."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._warnings import in_words, quiet, warn
from epw.cells.cavity import Cavity
from epw.cells.scene import layout_of
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.accuracy.refinement import first_level
from epw.trefftz.discrete import Discrete
from epw.trefftz.physics.walls import RIGID, Walls
from epw.trefftz.reduced.linings import linings_between
from epw.trefftz.reduced.probes import clinging_loads, resonances_below
from epw.trefftz.reduced.search import Found, Stretch, at_rest, plan, search
from epw.trefftz.reduced.shapes import Shape, shapes_of
from epw.trefftz.request import Request, checked_request, request_at
from epw.trefftz.solving import gigabytes, problem_at
from epw.trefftz.sweeping import Progress, reporter

_TOGETHER = 3  # times their errors: resonances that are nearer count as a multiple one
_BYTES = 48  # for each wave, load and sample: a coefficient, and the shapes and pencils beside it


class Resonances:
    """What `resonances` returns.

    kappas
        In order of their real parts, and each as often as it has shapes. They are real between
        lossless walls. Otherwise Im κ < 0, and the amplitude falls as e^(c·Im κ·t).
    errors
        Estimated, and relative to |κ|.
    depth
        None is missing whose damping −Im κ is under this. Deeper ones are given where they showed.
    doubts
        The warnings that were given, if any.

    >>> import epw
    >>> found = epw.resonances(epw.Cavity.box((2, 1, 1)), (1, 2))
    >>> print(f"{found.kappas[0]:.4f} {abs(found.shape(0)((0, 0.5, 0.5))):.2f}", len(found))
    1.5708 1.41 1
    """

    def __init__(self, found: Sequence[Found], depth: float, doubts: Sequence[str]) -> None:
        self._found = sorted(found, key=lambda own: (own.kappa.real, -own.kappa.imag))
        kappas = np.array([own.kappa for own in self._found], complex)
        self._misses = np.array([own.error for own in self._found], float)
        self.kappas = frozen(kappas if kappas.imag.any() else kappas.real.copy())
        shifts = np.array([own.shift for own in self._found], float)
        self.errors = frozen((self._misses + shifts) / np.where(kappas, np.abs(kappas), 1))
        self.depth, self.doubts, self._shapes = depth, tuple(doubts), dict[int, Shape]()

    def __len__(self) -> int:
        return len(self.kappas)

    def __repr__(self) -> str:
        return (
            f"<Resonances: {len(self)}, error up to {in_words(self.errors.max(initial=0))}"
            f"{', DOUBTFUL' * bool(self.doubts)}>"
        )

    @quiet
    def shape(self, index: int) -> Shape:
        """The field of one, with a mean square of 1. It has `gradient` and `on_grid` too.

        Between lossless walls it is real. Those of a multiple resonance are orthogonal.
        """
        from scipy.sparse.csgraph import connected_components

        if not len(self):
            raise ValueError("there is no resonance in the band, and so no shape")
        index = check.integer(index, "index", -len(self), len(self) - 1) % len(self)
        if index not in self._shapes:
            first = self._found[index].recipe.samples[0]
            own = np.flatnonzero([found.recipe.samples[0] is first for found in self._found])
            reach = _TOGETHER * (self._misses[own, None] + self._misses[own])
            labels = connected_components(
                np.abs(self.kappas[own, None] - self.kappas[own]) <= reach
            )[1]
            own = own[labels == labels[own == index]]
            shapes = shapes_of(self.kappas[own], [self._found[k].recipe for k in own])
            self._shapes |= zip(own.tolist(), shapes, strict=True)
        return self._shapes[index]


def _checked_band(band: ArrayLike) -> tuple[float, float]:
    ends = check.reals(band, "band")
    if ends.shape != (2,):
        raise ValueError(f"band must be two wavenumbers (low, high), got {check.shown(band)}")
    if not 0 <= ends[0] < ends[1]:
        raise ValueError(f"the band {check.shown(ends)} is empty: it needs 0 ≤ low < high")
    return float(ends[0]), float(ends[1])


def _require_memory(request: Request, low: float, high: float) -> None:
    layout = layout_of(request.cavity)
    count = f"{resonances_below(layout, high) - resonances_below(layout, low):,.0f}"
    try:
        problem_at(request_at(request, high), high)  # even the plan of a vast band is too large
        kappas, loads, linings = plan(request, low, high)
        top = float(kappas[-1])  # strong damping takes the search well past the band
        problem = problem_at(request_at(request, top), top)
    except ValueError as error:
        raise ValueError(f"the band has about {count} resonances, and at its top {error}") from None
    loads += clinging_loads(linings).sum()
    size = Discrete(problem, first_level(problem)).size * np.sum((kappas / top) ** 2)
    if (memory := _BYTES * loads * size) > request.budget:
        raise ValueError(
            f"the band has about {count} resonances, which need {gigabytes(memory)} of memory; the "
            f"budget is {gigabytes(request.budget)}. Take a narrower band, or raise max_memory"
        )


def _doubts_of_crowds(request: Request, low: float, high: float) -> list[str]:
    linings = linings_between(request, low, high)
    return [
        f"resonances that cling to the wall {names[0]!r} are missing: its admittance is so large "
        "and so like a spring's that there are many hundreds of them."
        for names, is_crowded in zip(linings.names, linings.is_crowded.T, strict=True)
        if is_crowded.any()
    ]


def _doubts(stretches: Sequence[Stretch], tol: float, unit: tuple[float, str]) -> list[str]:
    def between(some: Sequence[Stretch]) -> str:
        return f"between {some[0].low * unit[0]:.4g} and {some[-1].high * unit[0]:.4g}{unit[1]}"

    doubts, found = [], [own for stretch in stretches for own in stretch.found]
    if shallow := [own for own in stretches if not own.depth >= own.wanted]:
        depth, wanted = min(own.depth for own in shallow), max(own.wanted for own in shallow)
        doubts.append(
            f"resonances {between(shallow)} may be missing"
            + f" if their damping −Im κ is over {depth:.2g}; the walls may give up to {wanted:.2g}"
            * bool(depth > 0)
            + ". Strong damping, or an admittance that changes fast, hides them from the search."
        )
    if rough := [error for own in found if (error := own.error / abs(own.kappa)) > tol]:
        doubts.append(
            f"{len(rough)} of the resonances missed tol={tol:g}, with errors up to "
            f"{in_words(max(rough))}: ask for a larger tol."
        )
    if moved := [error for own in found if (error := own.shift / abs(own.kappa)) > tol]:
        doubts.append(
            f"an admittance has kinks or ripples, as tables do, and was smoothed. That may move "
            f"{len(moved)} of the resonances by more than tol={tol:g}, up to "
            f"{in_words(max(moved))}, which their errors include: ask for a larger tol."
        )
    return doubts


@quiet
def resonances_for(
    request: Request, band: ArrayLike, report: Progress, unit: tuple[float, str] = (1, "")
) -> Resonances:
    """With its doubts not yet issued. They give κ times the first of `unit`."""
    if layout_of(request.cavity).frame:
        raise TypeError(
            "resonances are those of a Cavity. In open space, sweep shows them as peaks"
        )
    (low, high), done = _checked_band(band), itertools.count()
    _require_memory(request, low, high)
    stretches = search(request, low, high, lambda left: report(k := next(done), k + left))
    report(count := next(done), count)
    found = [own for stretch in stretches for own in stretch.found]
    if low == 0:
        found += at_rest(request)
    depth = max(min(own.depth for own in stretches), 0)
    doubts = _doubts_of_crowds(request, low, high) + _doubts(stretches, request.tol, unit)
    return Resonances(found, float(depth), doubts)


def resonances(
    cavity: Cavity | Polyhedron,
    band: ArrayLike,
    *,
    walls: Walls = RIGID,
    tol: float = 1e-4,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Progress = False,
) -> Resonances:
    """All κ with low ≤ Re κ ≤ high at which Δu + κ²u = 0 has a solution between these walls.

    band
        (low, high). With low = 0, that includes κ = 0 unless a wall is soft or leaks.
    walls
        As for `solve`. Their data play no part.
    tol
        The error of each κ, relative to it. About 1e-7 can be reached.
    progress
        True to report on standard error, or a function of the solves done and foreseen.

    The search covers dampings −Im κ up to 1.5 Σ Re β·area/volume at least, with 1/β in place of a
    β above 1. That is 1.5 times the damping of a diffuse field. An `AccuracyWarning` says if it
    fell short of that, or of `tol`.

    >>> import epw
    >>> found = resonances(epw.Cavity.box((6, 4, 3)), (0.4, 1), walls=epw.Robin(0.05))
    >>> found.kappas.round(3)
    array([0.522-0.046j, 0.785-0.05j , 0.943-0.058j])
    """
    request = checked_request(cavity, None, None, walls, tol, seed, max_memory)
    found = resonances_for(request, band, reporter(progress, "solves"))
    for doubt in found.doubts:
        warn(doubt)
    return found
