"""Solutions of the Helmholtz equation: spherical waves, plane waves and point sources."""
