"""The claims, a module for each part of the thesis. Importing them registers them."""

from epw.validation.claims import directions, rates, spherical, stability, transform  # noqa: F401
from epw.validation.claims.common import CLAIMS

CLAIMS.sort(key=lambda claim: [*map(int, claim.number.split("."))])
