"""Files: tables, meshes, saved solutions and evaluated fields."""
