"""The conditions on a cavity's walls. Each kind is one class, which gives its own coefficients."""

import difflib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._names import spellings
from epw.geometry.domain import Rule
from epw.solver.conditions import Condition, Data
from epw.trefftz.physics.flux import SLOPE, VALUE, Trace
from epw.waves.field import Field

_SAME_KAPPA = 1e-12  # relative: rounding in 2πf/c
_SOFTEST = 1e140  # admittance: the square of κ times a larger one could overflow


def _checked_data(data: complex | Data) -> complex | Data:
    return data if callable(data) else check.number(data, "data")


def _checked_admittance(value: Any) -> complex:
    admittance = check.number(value, "admittance")
    if admittance.real < 0:
        raise ValueError(
            f"admittance must have a real part of at least 0, got {check.shown(value)}: "
            "such a wall would give out energy"
        )
    if max(abs(admittance.real), abs(admittance.imag)) > _SOFTEST:
        raise ValueError(
            f"admittance must be under {_SOFTEST:g} in size, got {check.shown(value)}: "
            "such a wall is soft, so use epw.Dirichlet()"
        )
    return admittance


class Law(NamedTuple):
    """A wall's condition at one κ: trace(u) = data."""

    trace: Trace
    data: Any  # a number, a field or a function

    def at(self, kappa: complex) -> "Law":
        """It stands in for its condition, where that has been checked already."""
        return self

    @property
    def is_soft(self) -> bool:
        return not self.trace.of_slope

    @property
    def is_driven(self) -> bool:
        return callable(self.data) or self.data != 0

    @property
    def rate(self) -> complex:
        """iκβ, so that ∂ₙu = rate·u + data. It is 0 on a soft wall, which has none."""
        return 0 if self.is_soft else -self.trace.of_value

    def sample(self, points: Array, normals: Array) -> Array:
        """The data at these points, with shape (n,) or (n, k)."""
        if isinstance(self.data, Field):
            values = self.trace.of_value * self.data(points)
            if not self.is_soft:
                values = values + np.einsum("n...i,ni->n...", self.data.gradient(points), normals)
        elif callable(self.data):
            name = "dirichlet" if self.is_soft else "impedance" if self.rate else "neumann"
            values = Condition(name, 1).sample(
                self.data, Rule(points, np.ones(len(points)), normals)
            )
        else:
            values = np.full(len(points), self.data, complex)
        return values


class WallCondition(ABC):
    """A kind of wall: trace(u) = data, with the normal out of the air."""

    data: complex | Data

    def __post_init__(self) -> None:
        _checked_data(self.data)

    @abstractmethod
    def trace(self, kappa: complex) -> Trace:
        """`VALUE` for a soft wall, and otherwise Trace(1, −iκβ) with Re β ≥ 0."""

    @abstractmethod
    def in_words(self) -> str:
        """What the command calls it."""

    def at(self, kappa: complex) -> Law:
        data, trace = _checked_data(self.data), self.trace(kappa)
        if isinstance(data, Field) and abs(data.kappa - kappa) > _SAME_KAPPA * abs(kappa):
            raise ValueError(
                f"a wall's data is a field with kappa={data.kappa}, but kappa is {kappa}"
            )
        if trace != VALUE and trace.of_slope != 1:
            raise ValueError(f"{self!r} must give u, or ∂ₙu plus a multiple of u, got {trace}")
        return Law(trace, data)


@dataclass(frozen=True)
class Dirichlet(WallCondition):
    """u = g on a wall; without data, a soft one.

    `data` is a number, a field such as `PointSource`, or a function g(points) as for `fit`.

    >>> Dirichlet(1)
    Dirichlet(data=1)
    """

    data: complex | Data = 0

    def trace(self, kappa: complex) -> Trace:
        return VALUE

    def in_words(self) -> str:
        return "soft"


@dataclass(frozen=True)
class Neumann(WallCondition):
    """∂ₙu = g on a wall, with the normal out of the air; without data, a rigid one.

    `data` is a number, a field such as `PointSource`, or a function g(points, normals).

    >>> Neumann()
    Neumann(data=0)
    """

    data: complex | Data = 0

    def trace(self, kappa: complex) -> Trace:
        return SLOPE

    def in_words(self) -> str:
        return "rigid"


@dataclass(frozen=True)
class Robin(WallCondition):
    """∂ₙu − iκβu = g on a wall of specific admittance β = ρc/Z, with Re β ≥ 0.

    `admittance` is a number, or a function of κ. The time factor is e^(−iωt), so conjugate one
    that was measured under e^(+iωt). `data` is as for `Neumann`.

    >>> Robin(0.1 - 0.05j)
    Robin(admittance=(0.1-0.05j), data=0)
    """

    admittance: complex | Callable[[Any], complex]
    data: complex | Data = 0

    def __post_init__(self) -> None:
        if not callable(self.admittance):
            _checked_admittance(self.admittance)
        super().__post_init__()

    def trace(self, kappa: complex) -> Trace:
        beta = self.admittance(kappa) if callable(self.admittance) else self.admittance
        return Trace(1, -1j * kappa * _checked_admittance(beta))

    def in_words(self) -> str:
        if callable(self.admittance):
            return "admittance by frequency"
        beta = self.admittance
        return f"admittance {format(beta if beta.imag else beta.real, 'g').strip('()')}"


Walls = WallCondition | Mapping[str, WallCondition]
RIGID = Neumann()


def conditions_by_wall(walls: Walls, names: tuple[str, ...]) -> dict[str, WallCondition]:
    given = walls if isinstance(walls, Mapping) else dict.fromkeys(names, walls)
    for name, condition in given.items():
        if name not in names and not spellings(name, names):
            lower = {known.lower(): known for known in names}
            close = difflib.get_close_matches(str(name).lower(), lower, 3, cutoff=0)
            nearest = ", ".join(repr(lower[key]) for key in close)
            ground = ". An exterior's ground is rigid" * ("ground" in str(name).lower())
            raise ValueError(f"unknown wall {name!r}; the nearest are {nearest}{ground}")
        if not isinstance(condition, WallCondition):
            raise TypeError(
                "walls must be an epw.Dirichlet(), epw.Neumann() or epw.Robin(admittance), or a "
                f"dict from names to these, got {check.shown(condition)}"
            )
    respelled = {
        other: given[name] for name in given.keys() - names for other in spellings(name, names)
    }
    return {name: given.get(name, respelled.get(name, RIGID)) for name in names}
