"""What each tuning constant of `solve` does, found by changing it."""

import importlib
import time
import warnings
from collections.abc import Iterator
from types import ModuleType
from unittest import mock

import numpy as np

import epw
from benchmarks.cavities import relative
from benchmarks.drawn import draw
from benchmarks.measure import Rows
from benchmarks.tolerances import Room, rooms
from epw._checks import Array

_MODULES = """
    cells.grading cells.parts sampling.edges sampling.tips trefftz.problem trefftz.basis.spaces
    trefftz.basis.strengths trefftz.physics.images trefftz.physics.reflection
    trefftz.system.weak_form trefftz.accuracy.samples trefftz.accuracy.watch
    trefftz.accuracy.refinement
"""
_ROOMS = "box, source 0.1 from three walls", "duct", "box, piston 0.2 wide", "L, 100 Hz"
_SEEDS = 6, 9  # a soft patch, and a slit under a door
_FACTORS = 0.7, 1.4
_TOL, _FINER, _MEMORY = 5e-4, 20, 2e8


def _problems() -> Iterator[Room]:
    yield from (room for room in rooms() if room.name in _ROOMS)
    for case in map(draw, _SEEDS):
        points = np.vstack([*case.parts.values()])
        yield Room(case.name, case.cavity, case.kappa, case.source, case.walls, points, None)


def _solved(room: Room, tol: float, memory: float | None) -> epw.CavityField:
    given = {"source": room.source, "walls": room.walls, "tol": tol, "max_memory": memory}
    with warnings.catch_warnings(action="ignore", category=epw.AccuracyWarning):
        return epw.solve(room.cavity, room.kappa, **given)


def _figures(problems: list[Room]) -> Array:
    """The time, the true error and the reported one of each."""
    found = []
    for room in problems:
        start = time.process_time()
        field = _solved(room, _TOL, _MEMORY)
        seconds = time.process_time() - start
        found.append((seconds, relative(field(room.points), room.exact), field.error))
    return np.array(found)


def _constants() -> Iterator[tuple[ModuleType, str, float]]:
    for module in (importlib.import_module(f"epw.{name}") for name in _MODULES.split()):
        for name, value in vars(module).items():
            if name.startswith("_") and name.isupper() and isinstance(value, int | float):
                yield module, name, value


def varied() -> Rows:
    """Over six problems: the time and the true error as ratios, and the worst true/reported."""
    yield "constant", "value", *(f"times {factor}" for factor in _FACTORS)
    problems = [
        room._replace(exact=_solved(room, _TOL / _FINER, None)(room.points))
        if room.exact is None
        else room
        for room in _problems()
    ]
    usual = _figures(problems)
    for module, name, value in _constants():
        cells = []
        for factor in _FACTORS:
            changed = round(value * factor) if isinstance(value, int) else value * factor
            with mock.patch.object(module, name, changed):
                found = _figures(problems)
            seconds, error, _ = np.exp(np.log(found / usual).mean(axis=0))
            cells.append(f"{seconds:.2f}, {error:.2f}, {(found[:, 1] / found[:, 2]).max():.1f}")
        yield f"{module.__name__.removeprefix('epw.')}.{name}", f"{value:g}", *cells
