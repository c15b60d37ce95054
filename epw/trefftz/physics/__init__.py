"""What is solved: walls, the flux through a face, and sources with their images."""
