"""The three things that `epw solve` does: one frequency, a sweep, or an impulse response."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from epw._warnings import in_words
from epw.acoustics.impulses import impulse_response_for
from epw.acoustics.synthesis import Recording
from epw.cases.running import noting_resumed
from epw.cli import output, rooms
from epw.io.fields import write_rows
from epw.plot import rooms as pictures
from epw.trefftz import sweeping
from epw.trefftz.request import Request
from epw.trefftz.solving import solve_request


class Outcome(NamedTuple):
    facts: dict[str, Any]
    rows: Iterator[dict[str, Any]] | None  # of the response
    summary: Sequence[tuple[str, Any]] = ()  # rows, beside those that the facts give


@dataclass
class Work:
    """Each method writes `out` and `plot`, and adds to `doubts`."""

    request: Request
    out: Path | None
    plot: Path | None
    workers: int | None
    scheduler: str | None
    folder: Path | None
    doubts: list[str]
    _facts: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def _timed(self) -> Iterator[Any]:
        start = time.perf_counter()
        with output.progress() as show, noting_resumed() as resumed:
            yield show
        self._facts = {"resumed": len(resumed), "time": time.perf_counter() - start}

    @contextmanager
    def _sweeping(self) -> Iterator[tuple[Any, ...]]:
        with self._timed() as show:

            def report(done: int, count: int) -> None:
                show(f"{done} of {count} frequencies", done / count)

            yield report, self.workers, self.scheduler, self.folder

    def _outcome(self, response: sweeping.Response, hertz: Sequence[float]) -> Outcome:
        rows = rooms.rows_of(response, hertz) if len(self.request.receivers) else None
        if self.out and rows:
            write_rows(self.out, rows)
        return Outcome(rooms.solved(response, hertz) | self._facts, rows)

    def single(self, hertz: float, kappa: complex, unit: str) -> Outcome:
        out, receivers = self.out, self.request.receivers
        with self._timed() as show:
            show("solving", 0)
            solved = solve_request(
                self.request, kappa, lambda size, e: show(f"{size} waves: error {in_words(e)}", 0)
            ).field
        self.doubts += solved.doubts
        outcome = self._outcome(sweeping.response_at(solved, receivers), [hertz])
        solved.doubts = self.request.doubts + solved.doubts  # to be saved with it
        if out and not len(receivers):
            rooms.save_grid(solved, out) if out.suffix.lower() == ".vtk" else solved.save(out)
        if self.plot:
            figure = pictures.with_slices(solved, receivers if len(receivers) else None, unit)
            title = f"{hertz:g} Hz" if unit else f"κ = {rooms.text(kappa)}"
            doubt = f", doubtful: error {in_words(solved.error)}" * bool(solved.doubts)
            figure.suptitle(title + doubt)
            pictures.save_cropped(figure, self.plot)
        return outcome

    def sweep(self, hertz: Sequence[float], kappas: Sequence[complex], speed: float) -> Outcome:
        request = self.request
        with self._sweeping() as how, sweeping.sweeper(request, "auto", *how) as respond:
            response = respond(kappas)
        self.doubts += sweeping.doubts_in_short(response, [f"{f:.8g} Hz" for f in hertz])
        outcome = self._outcome(response, hertz)
        if self.plot:
            figure = pictures.with_response(request.cavity, request.sources, response, speed)
            pictures.save_cropped(figure, self.plot)
        return outcome

    def impulse(self, recording: Recording) -> Outcome:
        request = self.request
        with self._sweeping() as how:
            h = impulse_response_for(request, recording, *how)
        self.doubts += h.doubts
        if self.out:
            h.save(self.out)
        if self.plot:
            places = request.sources, request.receivers
            with output.reporting():  # a doubt on the picture's decay is none on the response
                figure = pictures.with_impulse(request.cavity, *places, h)
            pictures.save_cropped(figure, self.plot)
        seconds, peak = len(h.times) / h.sample_rate, abs(h.values).max()
        facts = {"band": h.band, "filter": h.filter, "duration": seconds, "peak": peak}
        summary = [
            ("response", f"{seconds:.3g} s at {h.sample_rate} Hz, with a peak of {peak:.3g}"),
            ("filter", h.filter),
            ("error", in_words(h.error)),
            ("time", f"{self._facts['time']:.2f} s"),
        ]
        facts |= {"sample_rate": h.sample_rate, "error": h.error}
        return Outcome(facts | self._facts, None, summary)
