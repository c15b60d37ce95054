"""The error that `solve` reports, against the true one by NGSolve's converged field."""

import time
import warnings
from collections.abc import Iterable, Iterator

import numpy as np

import epw
from benchmarks import openings
from benchmarks.case import Case
from benchmarks.converged import converged
from benchmarks.drawn import draw
from benchmarks.measure import Rows
from epw._checks import Array

SEEDS = range(64)
_TOLERANCES = 1e-2, 1e-3
_NEAR_THE_PEAK = 101.5, 101.6, 101.7
_SURE = 3  # a reference judges an error that is so many times its own last change
_HEADER = "problem", "tol", "waves", "seconds", "reported", "true", "true/reported", "reference"


def _solved(
    case: Case, tol: float, receivers: Array | None = None
) -> tuple[epw.CavityField, float]:
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=epw.AccuracyWarning):
        field = epw.solve(
            case.cavity,
            case.kappa,
            source=case.source,
            walls=case.walls,
            receivers=receivers,
            tol=tol,
        )
    return field, time.perf_counter() - start


def _over_the_volume(case: Case, tol: float) -> tuple[epw.CavityField, float, float, float]:
    (values, changes), (field, seconds) = converged(case), _solved(case, tol)
    size = case.root_mean_square(values)
    misses = {name: field(points) - values[name] for name, points in case.parts.items()}
    own = {name: changes[name] * values[name] for name in values}
    return field, seconds, case.root_mean_square(misses) / size, case.root_mean_square(own) / size


def _at_receivers(case: Case, tol: float) -> tuple[epw.CavityField, float, float, float]:
    """Three in the last part, relative to the field in that part."""
    (values, changes), name = converged(case), [*case.parts][-1]
    receivers, size = case.parts[name][:3], np.sqrt(np.mean(np.abs(values[name]) ** 2))
    field, seconds = _solved(case, tol, receivers)
    return field, seconds, np.abs(field(receivers) - values[name][:3]).max() / size, changes[name]


def _table(cases: Iterable[Case]) -> Rows:
    yield _HEADER
    ratios, judged = [], []
    for case in cases:
        for measure in (_over_the_volume, _at_receivers)[: 1 + (len(case.parts) > 1)]:
            for tol in _TOLERANCES:
                field, seconds, true, own = measure(case, tol)
                ratios.append(true / field.error)
                judged += ratios[-1:] if max(true, field.error) > _SURE * own else []
                yield (
                    case.name + ", at receivers" * (measure is _at_receivers),
                    f"{tol:.0e}",
                    field.history[-1][0],
                    f"{seconds:.1f}",
                    f"{field.error:.1e}{', warned' * bool(field.doubts)}",
                    f"{true:.1e}",
                    f"{ratios[-1]:.2f}",
                    f"{own:.0e}",
                )
    for name, some in (("all", ratios), ("those that the reference can judge", judged)):
        spread = f"{min(some):.2f} to {max(some):.2f}, median {np.median(some):.2f}"
        yield f"{name}: {len(some)} solves", "", "", "", "", "", spread, ""


def _openings() -> Iterator[Case]:
    yield from map(openings.vent, (40, 63))
    yield from map(openings.orifice, (200, 800))
    yield from map(openings.resonator, (101, 101.5))
    yield from map(openings.large_resonator, (45, 46))
    yield from (openings.muffler(700, sides) for sides in (12, 24))


def small_openings() -> Rows:
    """Vents, orifices, resonators and mufflers. "reference" is NGSolve's last change."""
    return _table(_openings())


def resonator_peak() -> Rows:
    """The frequency at which the field in the resonator peaks: 1/|u|² is a parabola there."""
    yield "method", "hertz", "field at the peak"
    cases = [openings.resonator(hertz) for hertz in _NEAR_THE_PEAK]
    found = {
        "NGSolve": [converged(case)[0]["resonator"] for case in cases],
        **{
            f"solve, tol = {tol:g}": [_solved(c, tol)[0](c.parts["resonator"]) for c in cases]
            for tol in (0.1, 0.02)
        },
    }
    for method, values in found.items():
        inverse = 1 / np.mean(np.abs(values) ** 2, axis=1)
        parabola = np.polynomial.Polynomial.fit(_NEAR_THE_PEAK, inverse, 2)
        (hertz,) = parabola.deriv().roots()
        yield method, f"{hertz:.4f}", f"{parabola(hertz) ** -0.5:.1f}"


def drawn_problems() -> Rows:
    """Problems of eight kinds, each drawn from its seed."""
    return _table(map(draw, SEEDS))
