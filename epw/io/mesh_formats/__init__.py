"""One module for each format. Its `read` gives the faces as the file has them, unchecked."""
