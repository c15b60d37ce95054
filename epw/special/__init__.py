"""Special functions of Chapters 1 and 4, accurate up to degree 2000 and beyond."""

from epw.special.bessel import log_spherical_bessel, spherical_bessel
from epw.special.harmonics import log_spherical_harmonic, spherical_harmonic
from epw.special.legendre_functions import ferrers, legendre, log_ferrers, log_legendre
from epw.special.wigner import log_wigner_d, wigner_D, wigner_d

__all__ = [
    "ferrers",
    "legendre",
    "log_ferrers",
    "log_legendre",
    "log_spherical_bessel",
    "log_spherical_harmonic",
    "log_wigner_d",
    "spherical_bessel",
    "spherical_harmonic",
    "wigner_D",
    "wigner_d",
]
