"""Herglotz densities and the Herglotz transform (Chapter 5)."""
