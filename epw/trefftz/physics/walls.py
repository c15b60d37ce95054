"""The conditions on a cavity's walls."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.geometry.domain import Rule
from epw.solver.conditions import Condition, Data
from epw.waves.field import Field


def _checked_data(data: complex | Data) -> complex | Data:
    return data if callable(data) else check.number(data, "data")


def _checked_admittance(value: Any) -> complex:
    admittance = check.number(value, "admittance")
    if admittance.real < 0:
        raise ValueError(
            f"admittance must have a real part of at least 0, got {check.shown(value)}: "
            "such a wall would give out energy"
        )
    return admittance


@dataclass(frozen=True)
class Dirichlet:
    """u = g on a wall; without data, a soft one.

    `data` is a number, a field such as `PointSource`, or a function g(points) as for `fit`.

    >>> Dirichlet(1)
    Dirichlet(data=1)
    """

    data: complex | Data = 0

    def __post_init__(self) -> None:
        _checked_data(self.data)


@dataclass(frozen=True)
class Neumann:
    """∂ₙu = g on a wall, with the normal out of the air; without data, a rigid one.

    `data` is a number, a field such as `PointSource`, or a function g(points, normals).

    >>> Neumann()
    Neumann(data=0)
    """

    data: complex | Data = 0

    def __post_init__(self) -> None:
        _checked_data(self.data)


@dataclass(frozen=True)
class Robin:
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
        _checked_data(self.data)


WallCondition = Dirichlet | Neumann | Robin
Walls = WallCondition | Mapping[str, WallCondition]
RIGID = Neumann()


class Law(NamedTuple):
    """A condition at one κ: of_slope·∂ₙu + of_value·u = g."""

    of_slope: float
    of_value: complex
    data: Any  # a number, a field or a function

    @property
    def is_soft(self) -> bool:
        return not self.of_slope

    @property
    def is_driven(self) -> bool:
        return callable(self.data) or self.data != 0

    def gain(self, eta: float) -> complex:
        """The factor that turns the left side into x − Qy, for x, y = ±∂ₙu − iηu."""
        return 2j * eta / (1j * eta * self.of_slope - self.of_value)

    def sample(self, points: Array, normals: Array) -> Array:
        """g at these points, with shape (n,) or (n, k)."""
        if isinstance(self.data, Field):
            values = self.of_value * self.data(points)
            if self.of_slope:
                values = values + np.einsum("n...i,ni->n...", self.data.gradient(points), normals)
        elif callable(self.data):
            name = "dirichlet" if self.is_soft else "impedance" if self.of_value else "neumann"
            values = Condition(name, 1).sample(
                self.data, Rule(points, np.ones(len(points)), normals)
            )
        else:
            values = np.full(len(points), self.data, complex)
        return values


def conditions_by_wall(walls: Walls, names: tuple[str, ...]) -> dict[str, WallCondition]:
    given = walls if isinstance(walls, Mapping) else dict.fromkeys(names, walls)
    for name, condition in given.items():
        if name not in names:
            lower = {known.lower(): known for known in names}
            close = difflib.get_close_matches(str(name).lower(), lower, 3, cutoff=0)
            nearest = ", ".join(repr(lower[key]) for key in close)
            raise ValueError(f"unknown wall {name!r}; the nearest are {nearest}")
        if not isinstance(condition, WallCondition):
            raise TypeError(
                "walls must be an epw.Dirichlet(), epw.Neumann() or epw.Robin(admittance), or a "
                f"dict from names to these, got {check.shown(condition)}"
            )
    return {name: given.get(name, RIGID) for name in names}


def law_at(condition: WallCondition, kappa: complex) -> Law:
    data = _checked_data(condition.data)
    if isinstance(data, Field) and abs(data.kappa - kappa) > 1e-12 * abs(kappa):
        raise ValueError(f"a wall's data is a field with kappa={data.kappa}, but kappa is {kappa}")
    if isinstance(condition, Dirichlet):
        return Law(0, 1, data)
    given = condition.admittance if isinstance(condition, Robin) else 0
    return Law(
        1, -1j * kappa * _checked_admittance(given(kappa) if callable(given) else given), data
    )
