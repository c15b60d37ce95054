"""The estimate of the error, and what to refine next."""
