"""Stable approximation of 3D Helmholtz solutions by evanescent plane waves."""

__version__ = "0.1.0"
