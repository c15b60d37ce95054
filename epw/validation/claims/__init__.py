"""The claims, a module for each part of the thesis. Importing them registers them."""

from epw.validation.claims import (  # noqa: F401
    cavities,
    conjecture,
    directions,
    rates,
    spherical,
    stability,
    transform,
    vectors,
)
from epw.validation.claims.common import CLAIMS

# In the order of the thesis, and then what lies beyond it.
CLAIMS.sort(key=lambda claim: [int(n) if n.isdigit() else 99 for n in claim.number.split(".")])
