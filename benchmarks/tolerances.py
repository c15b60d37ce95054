"""What `solve` achieves, against what was asked and against the number of waves."""

import time
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import epw
from benchmarks.cavities import (
    FURNITURE,
    L_PLAN,
    SIZE,
    SOURCE,
    furnished,
    patched,
    points_in,
    relative,
    wavenumber,
)
from benchmarks.measure import Rows
from benchmarks.modal_sum import box_field, piston_field
from epw._checks import Array
from epw.trefftz.field import CavityField

MIXED = {"x0": 0.02, "x1": 0.3, "y0": 0.1 + 0.05j, "y1": 0.05, "floor": 0.2 - 0.1j, "ceiling": 0.1}
TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4)


class Room(NamedTuple):
    name: str
    cavity: epw.Cavity
    kappa: complex
    source: tuple | None
    walls: Any
    points: Array
    exact: Array | None


def _robin(admittances: dict) -> dict:
    return {name: epw.Robin(value) for name, value in admittances.items()}


def _box(
    name: str, kappa: complex, source: tuple = SOURCE, beta: dict = MIXED, size: tuple = SIZE
) -> Room:
    points = points_in(cavity := epw.Cavity.box(size), source, 500)
    exact = box_field(size, kappa, source, points, beta)
    return Room(name, cavity, kappa, source, _robin(beta), points, exact)


def rooms() -> Iterator[Room]:
    for hertz in (20, 60, 150, 300, 500):
        yield _box(f"box, {hertz} Hz", wavenumber(hertz))
    yield _box("rigid box, 210 Hz", wavenumber(210), beta={})
    yield _box("box, lossy air", wavenumber(150) * (1 + 0.1j))
    yield _box("box, source 0.1 from three walls", wavenumber(100), (0.1, 0.1, 0.1))
    yield _box("corridor", wavenumber(200), size=(12, 1.5, 2.5))
    yield _box("long corridor", wavenumber(60), (8, 0.6, 1.2), size=(30, 1.5, 2.5))
    yield _box("duct", wavenumber(100), (3, 0.04, 0.03), size=(10, 0.1, 0.1))
    yield _box("slab", wavenumber(100), (3, 2.5, 0.1), size=(10, 8, 0.3))
    points = points_in(cavity := patched(1.5, 1, 0.2), None)
    points, walls = points[points[:, 0] > 0.2], _robin(MIXED) | {"patch": epw.Robin(0.02, 1)}
    exact = piston_field(SIZE, wavenumber(100), ((1.5, 1.7), (1, 1.2)), points, MIXED)
    yield Room("box, piston 0.2 wide", cavity, wavenumber(100), None, walls, points, exact)

    bent, some = epw.Cavity.prism(L_PLAN, 3), epw.Robin(0.1)
    fan = epw.Cavity.prism([(0, 0), (5, 0.4), (6.2, 3), (3.6, 2.8), (2.8, 5), (-0.8, 3.5)], 2.7)
    horseshoe = [(0, 0), (6, 0), (6, 5), (3.2, 5), (3.2, 2), (3, 2), (3, 5), (0, 5)]
    for name, cavity, hertz, source, walls in (
        ("L, 30 Hz", bent, 30, SOURCE, some),
        ("L, 100 Hz", bent, 100, SOURCE, some),
        ("L, 250 Hz", bent, 250, SOURCE, some),
        ("rigid L, 83 Hz", bent, 83, SOURCE, epw.Neumann()),
        ("L, source 0.14 from the edge", bent, 100, (3.6, 2.4, 1.2), some),
        ("no right angles", fan, 120, SOURCE, some),
        ("a partition 0.2 thick", epw.Cavity.prism(horseshoe, 3), 80, (2.5, 4, 1), some),
        ("box with a table", furnished(FURNITURE[:1]), 100, SOURCE, some),
        (
            "rigid box with an absorber",
            patched(1.5, 0.5, 1.5),
            100,
            SOURCE,
            {"patch": epw.Robin(0.5)},
        ),
    ):
        yield Room(name, cavity, wavenumber(hertz), source, walls, points_in(cavity, source), None)


def _solve(room: Room, tol: float, seed: int = 0) -> CavityField:
    with warnings.catch_warnings(action="ignore"):
        return epw.solve(
            room.cavity, room.kappa, source=room.source, walls=room.walls, tol=tol, seed=seed
        )


def _truth(room: Room) -> Array:
    return _solve(room, 2e-5, seed=1)(room.points) if room.exact is None else room.exact


def asked_and_achieved() -> Rows:
    """The true error over tol. Boxes have an exact sum; other rooms, other waves at tol=2e-5."""
    yield "room", *(f"{tol:.0e}" for tol in TOLERANCES), "warnings", "waves and time at 1e-4"
    for room in rooms():
        truth, ratios, doubts = _truth(room), [], 0
        for tol in TOLERANCES:
            start = time.perf_counter()
            field = _solve(room, tol)
            cost = f"{field.history[-1][0]}, {time.perf_counter() - start:.1f} s"
            ratios.append(f"{relative(field(room.points), truth) / tol:.2f}")
            doubts += len(field.doubts)
        yield room.name, *ratios, doubts, cost
