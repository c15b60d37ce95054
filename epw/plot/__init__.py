"""Pictures. Each function draws on `ax`, or on a new figure, and returns the axes.

They need the extra `plot`, and no display.
"""

from epw.plot.cavities import cavity
from epw.plot.curves import convergence, singular_values
from epw.plot.directions import directivity
from epw.plot.fields import error, field
from epw.plot.impulses import decay, impulse_response
from epw.plot.responses import response
from epw.plot.waves import modal_coefficients, nodes

__all__ = [
    "cavity",
    "convergence",
    "decay",
    "directivity",
    "error",
    "field",
    "impulse_response",
    "modal_coefficients",
    "nodes",
    "response",
    "singular_values",
]
