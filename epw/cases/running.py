"""Running the cases that are not yet saved."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from epw._files import replacing
from epw._warnings import quiet
from epw.cases.case import Case, Row, saved_rows
from epw.cases.cluster import Mapper, mapper

_resumed: ContextVar[set[Path]] = ContextVar("resumed")


@contextmanager
def noting_resumed() -> Iterator[set[Path]]:
    """The files of the cases that are read rather than computed, in this thread and block."""
    token = _resumed.set(paths := set[Path]())
    try:
        yield paths
    finally:
        _resumed.reset(token)


@quiet
def _compute(call: Callable[[], Iterable[Row]]) -> str:
    """The rows as JSON, which is how they travel and how they are kept."""
    return json.dumps(list(call()))


@dataclass(frozen=True)
class Runner:
    each: Mapper

    def __call__(
        self,
        cases: Sequence[Case],
        folder: Path | None = None,
        progress: Callable[[float], None] = lambda done: None,
    ) -> list[list[Row]]:
        """The rows of each case, in order. Without a `folder`, nothing is saved or resumed.

        `progress` hears the fraction that is done, at the start and after each case.
        """
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
        paths = [folder and case.path(folder) for case in cases]
        parts = [path and saved_rows(path) for path in paths]
        _resumed.get(set()).update(
            path for path, part in zip(paths, parts, strict=True) if path and part
        )
        missing = [index for index, part in enumerate(parts) if part is None]
        progress(1 - len(missing) / max(len(cases), 1))
        finished = self.each(_compute, [(cases[index].call,) for index in missing])
        for done, (job, text) in enumerate(finished, 1):
            if path := paths[missing[job]]:
                with replacing(path) as file:
                    file.write(text.encode())
            parts[missing[job]] = json.loads(text)
            progress(1 - (len(missing) - done) / len(cases))
        return [part or [] for part in parts]


@contextmanager
def runner(workers: int | None = None, scheduler: str | None = None) -> Iterator[Runner]:
    """Run cases here and in order, on `workers` local processes, or on a Dask `scheduler`.

    >>> with runner() as run:
    ...     run([Case(lambda: [{"square": 3**2}], inputs=["square", 3])], folder)
    [[{'square': 9}]]
    """
    with mapper(workers, scheduler) as each:
        yield Runner(each)
