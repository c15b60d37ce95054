"""Problems drawn at random whose exact answers are known, at the places where estimates fail."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import epw
from benchmarks.exact_responses import (
    Admittances,
    constant,
    errors_at,
    field_at,
    impulse_error,
    panel,
    walls_of,
)
from benchmarks.kinds.sketch import log_uniform
from benchmarks.measure import Rows
from benchmarks.modal_sum import WALLS
from benchmarks.wedge import WedgeField, at, sector
from epw._checks import Array

SEEDS = range(120)
_MEMORY = 1.5e8  # bytes: what needs more is given up with a warning, in seconds
_JUDGED = 8  # wavenumbers of a sweep at which its error is largest, beside the reported one


class Outcome(NamedTuple):
    name: str
    tol: float
    reported: float
    true: float
    is_warned: bool


def _beside_an_edge(random: Generator, name: str, opening: float, sides: int) -> Outcome:
    """The source or a receiver or both within millimetres of the edge, or of a wall beside it."""

    def place(is_near: bool) -> Array:
        distance = log_uniform(random, 1e-3, 2e-2) if is_near else random.uniform(0.3, 0.7)
        angle = random.uniform(0.1, 0.9) * opening
        if not is_near and random.random() < 0.3:
            angle = log_uniform(random, 1e-3, 5e-3) / distance
        return at(distance, angle, 0.5 + distance * random.uniform(-0.4, 0.4))

    are_near = [(True, False), (False, True), (True, True)][random.integers(3)]
    source, receiver = map(place, are_near)
    kappa, tol = log_uniform(random, 0.03, 4), 1e-2
    # A loud wave along the edge stands for the field of a closed room, and keeps the waves few.
    total = WedgeField(kappa, opening, source, log_uniform(random, 0.1, 100))
    walls = {"rest": epw.Robin(log_uniform(random, 0.02, 0.5), total)}
    field = epw.solve(
        sector(opening, sides),
        kappa,
        source=source,
        walls=walls,
        receivers=receiver,
        tol=tol,
        max_memory=_MEMORY,
    )
    shares = random.random((30, 3))
    points = np.array([receiver, *(at(0.7 * a**0.5, b * opening, c) for a, b, c in shares)])
    misses, values = np.abs(field(points) - total(points)), np.abs(total(points))
    true = max(
        misses[0] / np.sqrt(np.mean(values**2)), np.linalg.norm(misses) / np.linalg.norm(values)
    )
    where = " and ".join(np.compress(are_near, ["source", "receiver"]))
    return Outcome(
        f"{where} at {name}, κ = {kappa:.2g}", tol, field.error, true, bool(field.doubts)
    )


def folds(random: Generator) -> Outcome:
    degrees = 180 + random.choice([-1, -1, 1]) * random.uniform(4, 18)
    return _beside_an_edge(random, f"a fold of {degrees:.0f}°", np.radians(degrees), 20)


def corners(random: Generator) -> Outcome:
    degrees = random.choice([random.uniform(50, 150), random.uniform(220, 320)])
    return _beside_an_edge(random, f"an edge of {degrees:.0f}°", np.radians(degrees), 4)


def rims(random: Generator) -> Outcome:
    return _beside_an_edge(random, "the rim of a sheet", 2 * np.pi, 5)


def _box(random: Generator) -> tuple[Array, Array, Array]:
    """Its size, the source, and receivers: in a corner, on the wall x0, and in the open."""
    size = random.uniform((2.5, 1.8, 1.5), (4, 3, 2.4))
    source = size * random.uniform((0.55, 0.1, 0.1), 0.9)
    shares = random.random((3, 3)) * (0.3, 1, 1)
    shares[0], shares[1, 0] = shares[0].round(), 0
    return size, source, size * shares


def _admittances(random: Generator, is_causal: bool) -> tuple[str, Admittances]:
    """The wall x0 is of one kind, and two others have a little loss."""
    walls = {
        name: constant(log_uniform(random, 2e-3, 0.2))
        for name in random.choice(WALLS[1:], 2, replace=False).tolist()
    }
    size, loss = log_uniform(random, 0.5, 5), log_uniform(random, 3e-4, 0.03)
    kinds = {
        "a panel": panel(
            log_uniform(random, 0.2, 2), log_uniform(random, 5, 500), random.uniform(0.7, 1.3)
        ),
        "a spring": lambda kappa: 1 / (loss + 1j / (size * kappa)),
        "plain walls": constant(loss),
    }
    if not is_causal:
        kinds["a constant spring"] = constant(loss - 1j * size)
        kinds["a constant mass"] = constant(loss + 1j * size)
    name = [*kinds][random.integers(len(kinds))]
    return name, walls | {"x0": kinds[name]}


def reactive_walls(random: Generator) -> Outcome:
    (size, source, receivers), (name, walls) = _box(random), _admittances(random, False)
    kappa, tol = log_uniform(random, 0.3, 3), random.choice([1e-2, 1e-3])
    source[0] = random.choice([source[0], size[0] - 2e-3])
    box, given = epw.Cavity.box(size), {"source": source, "walls": walls_of(walls), "tol": tol}
    field = epw.solve(box, kappa, receivers=receivers, max_memory=_MEMORY, **given)
    true = errors_at(size, kappa, source, receivers, walls, field(receivers)).max()
    return Outcome(f"{name}, κ = {kappa:.2g}", tol, field.error, true, bool(field.doubts))


def sweeps(random: Generator) -> Outcome:
    """The wavenumber with the worst ratio of the true error to the reported one."""
    (size, source, receivers), (name, walls) = _box(random), _admittances(random, False)
    low, tol = random.uniform(0.3, 1), random.choice([1e-2, 1e-3])
    kappas = np.linspace(low, low + random.uniform(0.6, 1.2), 300)
    given = {"source": source, "walls": walls_of(walls), "tol": tol}
    found = epw.sweep(epw.Cavity.box(size), kappas, receivers, **given)
    # A mode that the model lacks would show at the receivers in the exact values alone.
    exact = np.array([field_at(size, k, source, receivers, walls) for k in kappas])
    misses = np.abs(found.values - exact).max(axis=1) / np.abs(exact).max(axis=1) / found.errors
    outcomes = [
        Outcome(
            f"a sweep with {name}",
            tol,
            found.errors[k],
            errors_at(size, kappas[k], source, receivers, walls, found.values[k]).max(),
            bool(found.doubts[k]),
        )
        for k in np.argsort(misses)[-_JUDGED:]
    ]
    return max(outcomes, key=lambda own: own.true / own.reported)


def impulse_responses(random: Generator) -> Outcome:
    (size, source, receivers), (name, walls) = _box(random), _admittances(random, True)
    duration, tol = log_uniform(random, 0.02, 0.6), random.choice([1e-2, 1e-3])
    if random.random() < 0.3:
        duration, walls = None, dict.fromkeys(WALLS, constant(0.1)) | {"x0": walls["x0"]}
    h = epw.acoustics.impulse_response(
        epw.Cavity.box(size),
        receivers,
        source=source,
        walls=walls_of(walls),
        max_frequency=random.uniform(50, 80),
        sample_rate=500,
        duration=duration,
        tol=tol,
    )
    true = impulse_error(h, size, source, receivers, walls)
    name = f"a response of {h.times[-1]:.2g} s{'' if duration else ', until silence,'} with {name}"
    return Outcome(name, tol, h.error, true, bool(h.doubts))


_KINDS = folds, corners, rims, reactive_walls, sweeps, impulse_responses


def draw(seed: int) -> Outcome:
    with warnings.catch_warnings(action="ignore", category=epw.AccuracyWarning):
        return _KINDS[seed % len(_KINDS)](np.random.default_rng(seed))


def against_exact_fields(seeds: range = SEEDS) -> Rows:
    """Problems of six kinds with exact answers, each drawn from its seed."""
    yield "seed", "problem", "tol", "reported", "true", "true/reported"
    ratios, warned = [], 0
    for seed in seeds:
        name, tol, reported, true, is_warned = draw(seed)
        if is_warned:
            warned += 1
        else:
            ratios.append(true / reported)
        shown = f"{reported:.1e}, warned" if is_warned else f"{reported:.1e}"
        yield seed, name, f"{tol:.0e}", shown, f"{true:.1e}", f"{true / reported:.2f}"
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}, median {np.median(ratios):.2f}"
    yield "", f"{len(ratios)} without a warning, and {warned} with one", "", "", "", spread
