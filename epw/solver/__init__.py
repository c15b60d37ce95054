"""From boundary data to a field: least squares, symmetry, and growth to a tolerance."""
