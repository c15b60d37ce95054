"""Inputs for the audit: the corners of the range and both sides of each switch, then draws."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from epw.special.legendre_functions import NEAR_ONE
from epw.special.wigner import NEAR_POLE
from epw.validation.comparison import Arguments
from epw.waves.directions import direction

Inputs = Iterator[Arguments | None]  # None parts the corners from the draws
_DIRECTION = (0.6, 0.0, 0.8)


def short(value: Any, digits: int = 5) -> Any:
    """Rounded to few digits, so that the input is short to paste."""
    if np.ndim(value):
        return tuple(short(entry, digits) for entry in value)
    real, imag = (float(f"{part:.{digits}g}") + 0.0 for part in (value.real, value.imag))
    return complex(real, imag) if imag else real


def _both_sides(value: float) -> tuple[float, float]:
    return float(np.nextafter(value, -math.inf)), float(np.nextafter(value, math.inf))


@dataclass
class Scope:
    """A range of degrees and wavenumbers, and seeded draws from it."""

    degrees: tuple[int, int]
    kappas: tuple[float, float]
    rng: np.random.Generator

    def spread(self, low: float, high: float) -> float:
        return min(max(short(np.exp(self.rng.uniform(np.log(low), np.log(high)))), low), high)

    def pick(self, *options: Any) -> Any:
        return options[self.rng.integers(len(options))]

    def degree(self, most: float = math.inf) -> int:
        low, high = (min(end, most) for end in self.degrees)
        return int(
            self.pick(*[self.spread(low + 1, high + 1.99) - 1] * 3, self.rng.uniform(low, high))
        )

    def kappa(self) -> float:
        return self.spread(*self.kappas)

    def mode(self) -> Arguments:
        ell = self.degree()
        m = self.pick(ell, min(ell, 1), 0, *self.rng.integers(ell + 1, size=3).tolist())
        return {"ell": ell, "m": m * self.pick(-1, 1)}

    def corner_modes(self) -> list[Arguments]:
        low, high = self.degrees
        pairs = dict.fromkeys([(low, 0), (high, 0), (high, high), (high, -(high // 3))])
        return [{"ell": ell, "m": m} for ell, m in pairs]

    def polar(self) -> float:
        small = self.spread(1e-9, 0.3)
        return self.pick(small, math.pi - small, *self.rng.uniform(0, math.pi, 3))

    def angles(self) -> tuple[float, ...]:
        return short((self.polar(), *self.rng.uniform(0, 2 * math.pi, 2)), 8)

    def node(self, degree: int) -> tuple[float, ...]:
        return (
            *self.angles(),
            self.pick(0.0, self.spread(1e-6, 10), *[self.spread(0.1, 4 * degree + 10)] * 3),
        )

    def point(self) -> tuple[float, ...]:
        radius = self.pick(1.0, self.spread(1e-6, 1), self.rng.uniform())
        return short(radius * direction((*self.angles(), 0), 1).real, 7)

    def weight(self) -> Arguments:
        return {"weight_exponent": self.pick(0.5, 0.5, 1.0, short(self.rng.uniform(-0.99, 4), 2))}


def bessel(scope: Scope) -> Inputs:
    for ell in scope.degrees:  # the algorithm switches at x = ℓ
        for x in (
            *scope.kappas,
            0.0,
            -scope.kappas[1],
            1e-300,
            2.0 * ell + 1,
            *_both_sides(ell or 1),
        ):
            yield {"ell": ell, "x": x}
    yield None
    while True:
        ell = scope.degree()
        x = scope.pick(scope.kappa(), short((ell + 1) * scope.rng.uniform(0.7, 1.5)))
        yield {"ell": ell, "x": x * scope.pick(1, 1, -1)}


def ferrers(scope: Scope) -> Inputs:
    for mode, x in itertools.product(
        scope.corner_modes(), (-1.0, 0.0, 1 - 2**-30, *_both_sides(1 - NEAR_ONE))
    ):
        yield mode | {"x": x}
    yield None
    while True:
        yield scope.mode() | {"x": math.cos(short(scope.polar()))}


def legendre(scope: Scope) -> Inputs:
    arguments = (1 + 2**-27, -0.3, -0.3 - 1e-20j, -2.0, -0.5j, 1e6, *_both_sides(1 + NEAR_ONE))
    for mode, w in itertools.product(scope.corner_modes(), arguments):
        yield mode | {"w": w}
    yield None
    while True:
        offset = scope.spread(1e-8, 100) * scope.pick(
            1, -1, 1j, *np.exp(2j * np.pi * scope.rng.random(3))
        )
        yield scope.mode() | {
            "w": short(scope.pick(-1, 0, 1, scope.rng.uniform(-1, 1)) + offset, 12)
        }


def harmonic(scope: Scope) -> Inputs:
    for mode, d in itertools.product(
        scope.corner_modes(), ((0, 0, -1), (1e-8, 0, 1), (0, 1, 0), _DIRECTION, (0.75j, 0, 1.25))
    ):
        yield mode | {"d": d}
    yield None
    while True:
        yield scope.mode() | {
            "d": short(direction((*scope.angles(), scope.pick(0, scope.spread(1e-6, 100))), 1), 8)
        }


def wigner(scope: Scope) -> Inputs:
    """An entry of the matrix at Euler angles; `wigner_d` takes the first."""

    def entry(ell: int, angles: tuple[float, ...]) -> Arguments:
        m = int(scope.rng.integers(-ell, ell + 1))
        band = m * math.cos(angles[0]) + math.sin(angles[0]) * math.sqrt(
            ell**2 - m**2
        ) * scope.rng.uniform(-1.2, 1.2)
        other = scope.pick(
            int(scope.rng.integers(-ell, ell + 1)), *[int(np.clip(round(band), -ell, ell))] * 3
        )
        return {"ell": ell, "angles": angles, "row": ell + m, "column": ell + other}

    for ell, theta in itertools.product(
        scope.degrees, (0.0, 1e-3, math.pi, *_both_sides(math.acos(NEAR_POLE)))
    ):
        yield entry(ell, (theta, 1.0, 2.0))
    yield None
    while True:
        yield entry(scope.degree(), scope.angles())


def _degrees_and_kappas(scope: Scope) -> list[Arguments]:
    return [{"ell": ell, "kappa": kappa} for ell in scope.degrees for kappa in scope.kappas]


def beta(scope: Scope) -> Inputs:
    yield from _degrees_and_kappas(scope)
    turn = int(min(scope.degrees[1], scope.kappas[1]))
    if turn >= scope.degrees[0] and scope.kappas[0] < turn:
        yield from ({"ell": turn, "kappa": kappa} for kappa in (_both_sides(turn)[0], float(turn)))
    yield None
    while True:
        yield {"ell": scope.degree(), "kappa": scope.kappa()}


def weighted(scope: Scope, may_approximate: bool = True) -> Inputs:
    for index, arguments in enumerate(beta(scope)):
        approximate = may_approximate and index % 2 == 1
        yield arguments and arguments | ({"approximate": True} if approximate else scope.weight())
        if arguments and index < 4 and may_approximate:  # each corner in both forms
            yield arguments | ({} if approximate else {"approximate": True})


def wave(scope: Scope) -> Inputs:
    for mode, kappa, x in itertools.product(
        scope.corner_modes(), scope.kappas, ((0, 0, 0), (0, 0, -1), (0.6, 0, 0.79))
    ):
        yield mode | {"points": x, "kappa": kappa}
    yield None
    while True:
        yield scope.mode() | {"points": scope.point(), "kappa": scope.kappa()}


def modal(scope: Scope, weights: bool = False) -> Inputs:
    for mode, kappa in itertools.product(scope.corner_modes(), scope.kappas):
        for node in ((0, 1, 2, 0), (1, 2, 3, 2 * mode["ell"] + 1)):
            yield mode | {"nodes": node, "kappa": kappa}
    yield None
    while True:
        mode = scope.mode()
        yield (
            mode
            | {"nodes": scope.node(mode["ell"]), "kappa": scope.kappa()}
            | (scope.weight() if weights else {})
        )


def vector(scalar: Callable[[Scope], Inputs], scope: Scope) -> Inputs:
    """The kinds take turns. Only the first has the degree 0."""
    for index, arguments in enumerate(scalar(scope)):
        yield arguments and {"kind": "LMN"[index % 3 * bool(arguments["ell"])]} | arguments


def plane(scope: Scope, with_point: bool = True) -> Inputs:
    """Nodes, and points at which their waves fit in a double."""
    corners = [((1, 2, 3, zeta), kappa) for zeta in (0, 1e-9, 100) for kappa in scope.kappas]
    draws = ((scope.node(70), scope.kappa()) for _ in itertools.count())
    for index, (node, kappa) in enumerate(itertools.chain(corners, draws)):
        if index == len(corners):
            yield None
        yield {"nodes": node} | ({"points": scope.point()} if with_point else {}) | {"kappa": kappa}


def source(scope: Scope) -> Inputs:
    yield from (
        {"position": (2, 0, 0), "points": _DIRECTION, "kappa": kappa} for kappa in scope.kappas
    )
    yield None
    while True:
        position = short(scope.spread(1.001, 10) * direction((*scope.angles(), 0), 1).real, 7)
        yield {"position": position, "points": scope.point(), "kappa": scope.kappa()}


def sums(scope: Scope, most: int, first: str, may_approximate: bool = False) -> Inputs:
    """For sums over all modes, whose twins cost L² or L³ and so stop at degree `most`."""

    def arguments(degree: int, kappa: float) -> Arguments:
        node = scope.node(degree)
        other = scope.pick(node, scope.node(degree))
        leading = {
            "zeta": {"zeta": node[3] or 1.0},
            "nodes": {"nodes": node, "other": other},
            "": {},
        }[first]
        options = scope.pick(scope.weight(), {"approximate": True} if may_approximate else {})
        return leading | {"kappa": kappa, "max_degree": degree} | options

    yield from (arguments(min(ell, most), kappa) for ell in scope.degrees for kappa in scope.kappas)
    for kappa in scope.kappas if may_approximate else ():  # these twins need no integral
        top = min(scope.degrees[1], 2000)
        yield {"zeta": top + 1.0, "kappa": kappa, "max_degree": top, "approximate": True}
    yield None
    while True:
        yield arguments(scope.degree(most // 3), scope.kappa())


def sizes(scope: Scope) -> Inputs:
    """The twin's work is cubic in the last degree that counts, which grows with L and √κ."""
    most_degree, most_kappa = 20, 10.0

    def arguments(degree: int, kappa: float, accuracy: float) -> Arguments:
        degree, kappa = min(degree, most_degree), min(kappa, most_kappa)
        return {"kappa": kappa, "max_degree": degree, "accuracy": accuracy}

    yield from (arguments(ell, kappa, 1e-14) for ell in scope.degrees for kappa in scope.kappas)
    yield None
    while True:
        options = {"failure": scope.spread(1e-9, 0.5), "weight_exponent": scope.pick(0, 0.3, 1)}
        yield arguments(scope.degree(10), scope.kappa(), scope.spread(1e-14, 1)) | options


# Corners (x, y) of a square, a triangle and a concave polygon, all in the first quadrant.
OUTLINES = (
    ((0, 0), (1, 0), (1, 1), (0, 1)),
    ((0, 0), (0.25, 0.75), (1, 0.125)),
    ((0, 0), (1, 0), (1, 0.5), (0.375, 0.25), (0.5, 1), (0, 1)),
)


def polygon(outline: Any, slope: float) -> tuple[tuple[float, ...], ...]:
    """In a plane through the origin. A power of two as the slope keeps it exactly flat."""
    return tuple((x, y, slope * (x - y / 2)) for x, y in outline)


def faces(scope: Scope) -> Inputs:
    """The twin follows every oscillation, so κ stops at 50."""

    def arguments(node: Any, other: Any, kappa: float, outline: Any, slope: float = 0) -> Arguments:
        return {
            "nodes": node,
            "other": other,
            "kappa": min(kappa, 50),
            "polygon": polygon(outline, slope),
        }

    oblique, normal, steep = (1.0, 2.0, 3.0, 4.0), (0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.7, 2e5)
    for kappa, outline in itertools.product(scope.kappas, OUTLINES):
        yield arguments(oblique, (1.0 + 1e-9, *oblique[1:]), kappa, outline, 0.5)
        yield arguments(normal, normal, kappa, outline)
        yield arguments(steep, oblique, kappa, outline)
    yield None
    while True:
        node = scope.node(10)
        other = scope.pick(node, short(node, 2), scope.node(10), scope.node(10))
        yield arguments(node, other, scope.kappa(), scope.pick(*OUTLINES), scope.pick(0, 0.5, -1))
