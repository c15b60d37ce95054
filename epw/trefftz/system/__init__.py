"""The weak form, its right side, and the factorisation."""
