"""The exact field of a point source beside one rigid edge, and rooms in which it is the solution.

The edge is the z axis, and the air fills the angles from 0 to `opening`: under π in a corner, near
it at a fold of a curved wall, and 2π about the rim of a sheet. With ν = π/opening, the field is
that of the images in sight, less

    ν/2π Σ_± Σ_± ∫ G(R) sin νφ/(cosh νη − cos νφ) dη,   φ = π ± θ ± θ₀,

over η > 0, where R² = r² + r₀² + 2rr₀ cosh η + (z − z₀)². This is H. M. Macdonald's solution.
"""

import numpy as np

import epw
from epw._checks import Array
from epw.waves.field import Field

_STEP = 0.4  # of the trapezoidal rule in log η: its error is e^(−π²/2step), or 4e-6
_PATH = np.exp(np.arange(-7, 3.7, _STEP))
_ASIDE = 1e-9 * np.e  # radians: exactly on the border of a shadow, rounding would choose the side
_SHIFT = 1e-6  # of a difference quotient, in metres


def _free(kappa: complex, distances: Array) -> Array:
    return np.exp(1j * kappa * distances) / (4 * np.pi * distances)


class WedgeField(Field):
    """With a plane wave of the amplitude `along`, which runs along the edge."""

    def __init__(self, kappa: complex, opening: float, source: Array, along: float = 0) -> None:
        self.kappa, self.opening, self.source, self.along = kappa, opening, source, along

    def _polar(self, points: Array) -> tuple[Array, Array]:
        """The angle jumps in the middle of the solid."""
        turned = (points[..., 0] + 1j * points[..., 1]) * np.exp(-0.5j * self.opening)
        return np.abs(turned), np.angle(turned) + self.opening / 2

    def _in_polar(self, r: Array, theta: Array, z: Array) -> Array:
        (r0, theta0), nu = self._polar(self.source), np.pi / self.opening
        theta = theta + _ASIDE
        base, product = r**2 + r0**2 + (z - self.source[2]) ** 2, 2 * r * r0
        total, most = self.along * np.exp(1j * self.kappa * z), int(nu) + 2
        for turn in 2 * self.opening * np.arange(-most, most + 1):
            for angle in (theta - theta0 + turn, theta + theta0 + turn):
                is_seen = np.abs(angle) < np.pi
                distances = np.sqrt(base - product * np.cos(angle))[is_seen]
                total[is_seen] += _free(self.kappa, distances)
        # The path rises to Im η = 1, where the waves decay.
        etas, slopes = _PATH + 1j * np.tanh(_PATH), _PATH * (1 + 1j / np.cosh(_PATH) ** 2)
        kernel, whole = np.zeros((len(r), len(etas)), complex), np.zeros(len(r))
        for angle in (theta + theta0, theta - theta0, theta0 - theta, -theta - theta0):
            phase = nu * (np.pi + angle[:, None])
            kernel += np.sin(phase) / (np.sinh(nu * etas / 2) ** 2 + np.sin(phase / 2) ** 2) / 2
            whole += (np.pi - phase[:, 0] % (2 * np.pi)) / nu
        waves = _free(self.kappa, np.sqrt(base[:, None] + product[:, None] * np.cosh(etas)))
        # The kernel peaks at η = 0 beside a shadow, and its own integral is known.
        first = _free(self.kappa, np.sqrt(base + product))
        integral = first * whole + _STEP * ((waves - first[:, None]) * kernel) @ slopes
        return total - nu / (2 * np.pi) * integral

    def _values(self, points: Array) -> Array:
        return self._in_polar(*self._polar(points), points[:, 2])

    def _gradients(self, points: Array) -> Array:
        """In polar steps, which never cross the edge or a sheet."""
        (r, theta), z = self._polar(points), points[:, 2]
        here = self._in_polar(r, theta, z)
        outwards = (self._in_polar(r * (1 + _SHIFT), theta, z) - here) / (r * _SHIFT)
        around = (self._in_polar(r, theta + _SHIFT, z) - here) / (r * _SHIFT)
        upwards = (self._in_polar(r, theta, z + _SHIFT) - here) / _SHIFT
        cos, sin = np.cos(theta), np.sin(theta)
        return np.column_stack(
            [cos * outwards - sin * around, sin * outwards + cos * around, upwards]
        )


def sector(opening: float, sides: int) -> epw.Cavity:
    """Of radius 1 and height 1, with the walls "wedge" and "rest". Its arc has so many sides."""
    angles = np.linspace(0, opening, sides + 1)
    plan = [(0, 0), *np.column_stack([np.cos(angles), np.sin(angles)])]
    count, is_sheet = len(plan), opening == 2 * np.pi
    vertices = [(x, y, z) for z in (0, 1) for x, y in plan]
    upright = [(k, (k + 1) % count, count + (k + 1) % count, count + k) for k in range(count)]
    flat = [(first, first + k, first + k + 1) for first in (0, count) for k in range(1, sides + 1)]
    wedge = [upright[0]] if is_sheet else [upright[0], upright[-1]]
    rest = upright[1:-1] + flat
    return epw.Cavity(vertices, wedge + rest, ["wedge"] * len(wedge) + ["rest"] * len(rest))


def at(distance: float, angle: float, height: float) -> Array:
    return np.array([distance * np.cos(angle), distance * np.sin(angle), height])
