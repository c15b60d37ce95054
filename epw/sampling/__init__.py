"""Approximation sets (Chapter 6)."""
