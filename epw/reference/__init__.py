"""The high-precision twin of `epw`: the thesis's definitions, to any number of digits.

It shares no mathematics with the double-precision path, so that each can check the other.

Arguments are taken exactly: integers, floats (at their binary value), NumPy scalars, fractions,
decimals, mpmath numbers, and strings such as "0.1", "1/3" and "1+2j". Arrays broadcast, and give
NumPy arrays of objects.

Results are ordinary mpmath numbers with a relative error under 10^(−digits); a complex number is
measured by its modulus. A result of 0 is exact. If two runs at different working precisions cannot
be brought to agree within 2^18 bits, ArithmeticError is raised.

mpmath's global precision is neither used nor changed, and any thread may call. That precision does
govern how a result prints and whatever you compute from it:

>>> import mpmath
>>> from epw import reference
>>> mpmath.nstr(reference.spherical_bessel(0, 1, digits=40), 40)
'0.8414709848078965066525023216302989996226'

`epw.reference.exact` gives SymPy expressions instead.
"""

import importlib
from types import ModuleType

from epw.reference._asymptotes import alpha_asymptote, beta_asymptote, tau_asymptote
from epw.reference._herglotz import (
    alpha,
    herglotz_density,
    log_alpha,
    modal_coefficient,
    reproducing_kernel,
    tau,
    tau_bounds,
)
from epw.reference._identities import (
    Identity,
    addition_theorem,
    jacobi_anger,
    legendre_expansion,
    modal_expansion,
)
from epw.reference._sampling import christoffel, zeta_cdf, zeta_density
from epw.reference._special import (
    ferrers,
    legendre,
    spherical_bessel,
    spherical_harmonic,
    wigner_D,
    wigner_d,
    wigner_d_entry,
)
from epw.reference._waves import beta, direction, log_beta, plane_wave, point_source, spherical_wave

__all__ = [
    "Identity",
    "addition_theorem",
    "alpha",
    "alpha_asymptote",
    "beta",
    "beta_asymptote",
    "christoffel",
    "direction",
    "ferrers",
    "herglotz_density",
    "jacobi_anger",
    "legendre",
    "legendre_expansion",
    "log_alpha",
    "log_beta",
    "modal_coefficient",
    "modal_expansion",
    "plane_wave",
    "point_source",
    "reproducing_kernel",
    "spherical_bessel",
    "spherical_harmonic",
    "spherical_wave",
    "tau",
    "tau_asymptote",
    "tau_bounds",
    "wigner_D",
    "wigner_d",
    "wigner_d_entry",
    "zeta_cdf",
    "zeta_density",
]


def __getattr__(name: str) -> ModuleType:
    if name == "exact":  # on demand, because SymPy is slow to load
        return importlib.import_module(f"{__name__}.exact")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
