"""From polygons to the air, its creases, and its cells."""
