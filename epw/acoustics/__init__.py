"""Hertz and seconds: materials for walls, and impulse responses."""

from epw.acoustics.impulses import ImpulseResponse, impulse_response
from epw.acoustics.materials import Material, absorbing, porous, read_material

__all__ = [
    "ImpulseResponse",
    "Material",
    "absorbing",
    "impulse_response",
    "porous",
    "read_material",
]
