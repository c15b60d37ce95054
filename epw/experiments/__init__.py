"""The numerical studies of the thesis. Each computes a table, and draws it separately."""

from epw.experiments.running import Result, estimate, run

__all__ = ["Result", "estimate", "run"]
