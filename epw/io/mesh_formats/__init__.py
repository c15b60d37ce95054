"""One module for each format. Its `read` gives the `Contents` as the file has them, unchecked."""
