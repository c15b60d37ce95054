"""The high-precision twin of `epw`: the thesis's definitions, to any number of digits.

It shares no mathematics with the double-precision path, so that each can check the other.

Arguments are taken exactly: integers, floats (at their binary value), NumPy scalars, fractions,
decimals, mpmath numbers, and strings such as "0.1", "1/3" and "1+2j". Arrays broadcast, and give
NumPy arrays of objects.

So are mpmath's constants, such as `mpmath.pi`, and SymPy's constant expressions, such as
`sympy.pi / 3` and `1 + sympy.sqrt(2) * sympy.I`. But mpmath itself rounds `mpmath.pi / 3` and
`-mpmath.pi` at its global precision, before the call.

Results are ordinary mpmath numbers with a relative error under 10^(−digits); a complex number is
measured by its modulus. If two runs at different working precisions cannot be brought to agree
within 2^18 bits, ArithmeticError is raised.

At rational arguments a result of 0 is exact. At constants no precision proves that, so a result is
0 if it still shrinks with their rounding when they have 300 digits more than `digits`, and five
more for each digit of the arguments. Those of an expression count its integers, the scale of each
of its parts, and how near each comes to an integer. Smallness alone never makes a result 0, so
j_2000(π) and j_0(π + 10⁻⁴⁰⁰) keep their digits. A real or imaginary part that is lost in the
rounding of the other is given as 0. A zero of an order above about 100, or at an expression of
many thousands of digits, can need more than the 2^18 bits.

mpmath's global precision is neither used nor changed, though SymPy may raise it while it evaluates
an argument, and any thread may call. That precision does govern how a result prints and whatever
you compute from it:

>>> import mpmath
>>> from epw import reference
>>> mpmath.nstr(reference.spherical_bessel(0, 1, digits=40), 40)
'0.8414709848078965066525023216302989996226'

`epw.reference.exact` gives SymPy expressions instead.
"""

import importlib
from types import ModuleType

from epw.reference._asymptotes import alpha_asymptote, beta_asymptote, tau_asymptote
from epw.reference._box import box_green
from epw.reference._enclosure import tau_enclosure
from epw.reference._faces import face_integrals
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
from epw.reference._sizes import sufficient_size
from epw.reference._special import (
    ferrers,
    legendre,
    spherical_bessel,
    spherical_harmonic,
    wigner_D,
    wigner_d,
    wigner_d_entry,
)
from epw.reference._sphere import sphere_far_field, sphere_scattered
from epw.reference._vector import (
    log_vector_beta,
    vector_beta,
    vector_jacobi_anger,
    vector_modal_coefficient,
    vector_spherical_wave,
)
from epw.reference._waves import beta, direction, log_beta, plane_wave, point_source, spherical_wave

__all__ = [
    "Identity",
    "addition_theorem",
    "alpha",
    "alpha_asymptote",
    "beta",
    "beta_asymptote",
    "box_green",
    "christoffel",
    "direction",
    "face_integrals",
    "ferrers",
    "herglotz_density",
    "jacobi_anger",
    "legendre",
    "legendre_expansion",
    "log_alpha",
    "log_beta",
    "log_vector_beta",
    "modal_coefficient",
    "modal_expansion",
    "plane_wave",
    "point_source",
    "reproducing_kernel",
    "sphere_far_field",
    "sphere_scattered",
    "spherical_bessel",
    "spherical_harmonic",
    "spherical_wave",
    "sufficient_size",
    "tau",
    "tau_asymptote",
    "tau_bounds",
    "tau_enclosure",
    "vector_beta",
    "vector_jacobi_anger",
    "vector_modal_coefficient",
    "vector_spherical_wave",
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
