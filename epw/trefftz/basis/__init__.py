"""The waves of each cell, and the singularities that they serve."""
