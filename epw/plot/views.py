"""The two views of a domain. Each gives its two coordinates, and the point of each pixel."""

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.geometry.domain import Domain, shape_of


def boundary_map(domain: Domain, columns: int, rows: int) -> tuple[Array, Array, Array]:
    """The boundary as seen from the centre, by azimuth and elevation in degrees."""
    across, up = np.linspace(-180, 180, columns), np.linspace(-90, 90, rows)
    turn, rise = np.radians(np.meshgrid(across, up))
    rays = np.stack([np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)], -1)
    return across, up, domain.center + rays * shape_of(domain).reach(rays)[..., None]


def slice_map(
    domain: Domain, normal: int, at: float | None, pixels: int
) -> tuple[Array, Array, Array]:
    """The plane on which coordinate number `normal` is `at`, by default through the centre."""
    low, high = (
        domain.center + sign * shape_of(domain).support(sign * np.eye(3)) for sign in (-1, 1)
    )
    return plane_map(low, high, normal, domain.center[normal] if at is None else at, pixels)


def plane_map(
    low: Array, high: Array, normal: int, at: float, pixels: int
) -> tuple[Array, Array, Array]:
    across, up = np.delete(np.linspace(low, high, pixels).T, normal, axis=0)
    level = check.real(at, "at")
    return across, up, np.insert(np.stack(np.meshgrid(across, up), -1), normal, level, axis=-1)
