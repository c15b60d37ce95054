"""What is measured on a face. Every condition, on a wall or between cells, is made of these."""

from typing import NamedTuple

from epw._checks import Array
from epw.waves.plane import PlaneWaves


class Trace(NamedTuple):
    """u ↦ of_slope·∂ₙu + of_value·u."""

    of_slope: complex
    of_value: complex

    def times(self, factor: complex) -> "Trace":
        return Trace(factor * self.of_slope, factor * self.of_value)

    def of_waves(self, waves: PlaneWaves, normals: Array) -> Array:
        """A wave's trace on a plane is this number times the wave. One row for each normal."""
        return 1j * waves.kappa * self.of_slope * (normals @ waves.directions.T) + self.of_value


VALUE, SLOPE = Trace(0, 1), Trace(1, 0)


def incoming(eta: float) -> Trace:
    """x = ∂ₙu − iηu, the flux into a cell. With the normal reversed it is y, the flux out."""
    return Trace(1, -1j * eta)


def testing(eta: float) -> Trace:
    """−y/η, with which every condition is tested. For a real function it is conj(x)/η."""
    return Trace(1 / eta, 1j)


def gain(wall: Trace, eta: float) -> complex:
    """The factor that turns a wall's trace into x − Qy, where Q is what the wall reflects."""
    return 2j * eta / (1j * eta * wall.of_slope - wall.of_value)
