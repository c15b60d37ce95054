"""What a claim is, and the measures and rules that several share."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw.geometry.ball import gauss, product_rule
from epw.geometry.domain import Rule
from epw.validation.claims import written

KAPPAS = (1e-3, 50.0)
# For a double-precision result: the promised 1e-14·(10 + ℓ), at the degrees that claims reach.
DOUBLE = 1e-12
NODE = (1.1, 2.3, 0.7)  # Euler angles with no symmetry


@dataclass(frozen=True)
class Evidence:
    error: float
    tolerance: float
    fast_error: float | None = None
    fast_tolerance: float = DOUBLE
    printed_error: float | None = None  # of the printed form, where the claim is a mended one


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    method: str
    check: Callable[[int, float], Evidence]  # of digits and κ
    kappas: tuple[float, float]  # κ is moved into this range
    is_proof: bool

    @property
    def proof(self) -> str:
        return written.reach(self.number)

    @property
    def number(self) -> str:
        return self.statement.split()[-1]

    @property
    def description(self) -> str:
        return " ".join((inspect.getdoc(self.check) or "").split())


CLAIMS: list[Claim] = []


def claim(
    statement: str, method: str, kappas: tuple[float, float] = KAPPAS, is_proof: bool = True
) -> Callable[[Callable[[int, float], Evidence]], Any]:
    """Register a check. Its name is the claim's, and its docstring says what it shows."""

    def register(check: Callable[[int, float], Evidence]) -> Any:
        CLAIMS.append(
            Claim(check.__name__.replace("_", "-"), statement, method, check, kappas, is_proof)
        )
        return check

    return register


def context(digits: int) -> Any:
    """A private mpmath context with guard digits."""
    ctx = mpmath.MPContext()
    ctx.dps = digits + 15
    return ctx


def worst(errors: Iterable[Any]) -> float:
    """The largest, or NaN if any is: Python's own max can drop a NaN."""
    return float(np.max([float(error) for error in errors]))


def deviation(found: ArrayLike, expected: Any, scale: float | None = None) -> float:
    """The largest difference over the largest expected value, or over `scale`."""
    expected = np.array(expected, complex)
    return float(np.abs(found - expected).max() / (scale or np.abs(expected).max()))


def to_digits(errors: Iterable[Any], digits: int, fast_errors: Iterable[float]) -> Evidence:
    """Each side of an identity is right to 10^−digits, and a few of them are combined."""
    return Evidence(worst(errors), 10.0 ** (1 - digits), worst(fast_errors))


def sphere_rule(degree: int) -> Rule:
    """Exact to the degree, whatever rule the solver uses."""
    height, turn, weights = product_rule(degree)
    sine = np.sqrt(1 - height**2)
    points = np.stack([sine * np.cos(turn), sine * np.sin(turn), height], axis=-1)
    return Rule(points, weights, points, degree)


def ball_rule(degree: int, kappa: float) -> tuple[Array, Array]:
    """Points and weights in the unit ball, for harmonics to `degree` times Bessel functions."""
    sphere, (nodes, weights) = sphere_rule(degree), gauss(int(kappa) + 25)
    radii = (nodes + 1) / 2
    points = (radii[:, None, None] * sphere.points).reshape(-1, 3)
    return points, np.outer(weights / 2 * radii**2, sphere.weights).ravel()
