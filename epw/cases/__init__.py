"""Independent cases that are saved as they finish, resumed, and run here or on Dask."""

from epw.cases.case import Case, Row
from epw.cases.running import runner

__all__ = ["Case", "Row", "runner"]
