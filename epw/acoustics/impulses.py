"""`impulse_response`: a sweep over evenly spaced frequencies, filtered and transformed.

A spacing of 1/T gives the response with all its later periods T added. So either T is doubled until
the sound has died, or the frequencies leave the real axis, which damps it by a known e^(−σt).
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._files import PathLike, replacing
from epw._warnings import in_words, quiet, warn
from epw.acoustics.filters import STOP, Filter, band_pass
from epw.acoustics.materials import notes_of
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.cells.scene import layout_of
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.answers import request_at
from epw.trefftz.physics.walls import Robin, Walls
from epw.trefftz.reduced.search import wall_rates
from epw.trefftz.request import Request, checked_request
from epw.trefftz.solving import gigabytes, problem_at
from epw.trefftz.sweeping import (
    Progress,
    Response,
    doubts_in_short,
    reporter,
    shared_memory,
    sweeper,
)

_LOWEST_HEARD, _OCTAVES = 20, 3  # hertz; and the least width of the band that is chosen for you
_NEGLIGIBLE = 0.1  # of the tolerance: low frequencies that the filter leaves so weak are not solved
_LONGEST = 60  # seconds: a period for a reverberation time of 15 at least
_CUT_AT = 8  # seconds, of a response that outlasts that
_PERIODS = 4  # durations, so that undoing the damping amplifies errors by tol^(−1/4) at most
_KEPT = 1.4  # times the time in which the sound falls to tol: a weak mode needs more than the sum
_QUIETEST = 1e-4  # no decay is followed further, since the filter stops at 80 dB
_ACAUSAL, _NOISE = 2, 1e-3  # so many times tol or this noise, of the peak, before time 0 is sound
_REACH, _BINOMIALS = 2, np.array([1, -4, 6, -4, 1])  # points on each side, for an admittance
_MOST_RATE = 10**8


@dataclass(frozen=True, eq=False, repr=False)
class ImpulseResponse:
    """What `impulse_response` returns.

    values, times, sample_rate
        Shapes (receivers, samples), or (receivers, k, samples) for k sources; and (samples,), in
        seconds from 0. In the band, |Σ values·e^(iω·times)| is the |u| of `solve`.
    band, filter
        The ends of the pass band in Hz, and the filter in words.
    error, doubts, notes
        The estimated error of the spectrum, as a relative root mean square; the warnings that were
        given; and what the materials assume.

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Robin(0.1)
    >>> h = impulse_response(box, (2, 1, 1), source=(1, 1, 1), walls=walls, max_frequency=60)
    >>> h.save(folder / "seat.wav")
    >>> isinstance(h, ImpulseResponse), h.band, len(h.values)
    (True, (7.5, 60.0), 1)
    """

    values: Array
    times: Array
    sample_rate: int
    band: tuple[float, float]
    filter: str
    error: float
    doubts: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"<ImpulseResponse: {len(self.times) / self.sample_rate:.3g} s at {len(self.values)} "
            f"receivers, {self.band[0]:g} to {self.band[1]:g} Hz, error {in_words(self.error)}"
            f"{', DOUBTFUL' * bool(self.doubts)}>"
        )

    def save(self, path: PathLike) -> None:
        """As a WAV file of 32-bit floats, with a channel for each row. It is not normalised."""
        from scipy.io import wavfile

        check.option(Path(path).suffix.lower(), f"the suffix of {path}", (".wav",))
        channels = self.values.reshape(-1, len(self.times)).T
        with replacing(path) as file:
            wavfile.write(file, self.sample_rate, np.ascontiguousarray(channels, np.float32))


class Recording(NamedTuple):
    """What is asked for in hertz and seconds, checked."""

    band: tuple[float, float]
    rate: int
    duration: float | None
    per_hertz: float  # κ


def checked_recording(
    low: float | None, high: float, sample_rate: int, duration: float | None, sound_speed: float
) -> Recording:
    high = check.positive(high, "max_frequency")
    low = min(_LOWEST_HEARD, high / 2**_OCTAVES) if low is None else low
    if not (low := check.positive(low, "min_frequency")) < high:
        raise ValueError(f"the band from {low:g} to {high:g} Hz is empty")
    rate = check.integer(sample_rate, "sample_rate", 1, _MOST_RATE)
    least = 2 * STOP * high
    check.require(rate > least, "sample_rate", rate, f"over {least:g}, for {high:g} Hz")
    seconds = None if duration is None else check.positive(duration, "duration")
    return Recording(
        (low, high), rate, seconds, 2 * np.pi / check.positive(sound_speed, "sound_speed")
    )


def _off_the_axis(admittance: Callable[[float], complex], kappa: complex) -> complex:
    """By a polynomial through real points, since a user's function need not take a complex κ."""
    nodes = max(kappa.real, (_REACH + 1) * kappa.imag) + kappa.imag * np.arange(-_REACH, _REACH + 1)
    values = np.array([admittance(node) for node in nodes.tolist()])
    weights = _BINOMIALS / (kappa - nodes)  # of the barycentric formula
    beta = weights @ values / weights.sum()
    return complex(max(beta.real, min(values[_REACH].real, 0)), beta.imag)


def _varying(request: Request) -> list[Any]:
    walls = request.conditions.values()
    return [c for c in walls if isinstance(c, Robin) and callable(c.admittance)]


def _continued(request: Request) -> Request:
    own = {
        id(c): Robin(functools.partial(_off_the_axis, c.admittance), c.data)
        for c in _varying(request)
    }
    return request._replace(
        conditions={n: own.get(id(c), c) for n, c in request.conditions.items()}
    )


def _travel(request: Request, recording: Recording) -> float:
    """Seconds in which the sound reaches all walls and then all receivers."""
    layout = layout_of(request.cavity)
    places = np.vstack([layout.low, layout.high, request.sources, request.receivers])
    return float(np.linalg.norm(np.ptp(places, axis=0))) * recording.per_hertz / np.pi


def _first_period(request: Request, recording: Recording, passed: Filter) -> float:
    """Twice the time in which a diffuse field, or else the filter, falls to tol."""
    decay = passed.decay
    if not layout_of(request.cavity).frame:
        losses = wall_rates(request, *np.multiply(recording.band, recording.per_hertz)).real
        if not losses.any():
            raise ValueError(
                "no wall absorbs, so the room rings for ever: give a duration (--duration), or an "
                "absorbing wall"
            )
        decay = min(decay, np.pi * float(np.mean(losses.sum(axis=1))) / recording.per_hertz)
    return min(2 * (_travel(request, recording) - np.log(request.tol) / decay), _LONGEST)


class _Period(NamedTuple):
    damped: Array  # (channels, samples)
    shape: tuple[int, ...]  # of the channels
    damping: float  # σ
    error: float
    doubts: list[str]

    def part(self, start: float, stop: float, order: float) -> float:
        """A norm between these shares of the period, over the whole one, in the worst channel."""
        count = self.damped.shape[1]
        some, whole = (
            np.linalg.norm(own, order, axis=1).clip(np.finfo(float).tiny)
            for own in (self.damped[:, round(start * count) : round(stop * count)], self.damped)
        )
        return float((some / whole * (some < whole)).max())


class _Synthesis:
    def __init__(self, request: Request, recording: Recording) -> None:
        self._request, self._recording, self.filter = request, recording, band_pass(*recording.band)
        self.channels = len(request.receivers) * max(len(request.sources), 1)

    def period(
        self, respond: Callable[[Sequence[complex]], Response], count: int, damping: float
    ) -> _Period:
        (low, high), rate, _, per_hertz = self._recording
        tol, budget = self._request.tol, self._request.budget
        if (memory := 32 * count * (self.channels + 1)) > budget:  # samples, and their squares
            raise ValueError(
                f"{count / rate:.3g} s at {self.channels} receivers need {gigabytes(memory)} of "
                f"memory; the budget is {gigabytes(budget)}. Lower sample_rate or duration"
            )
        # Whole steps survive a doubling. With damping 0 Hz would count, so half steps avoid it.
        steps = np.arange(0.5 if damping else 1, STOP * high * count / rate)
        hertz = steps * rate / count + 1j * damping / (2 * np.pi)
        gains = self.filter.at(hertz)
        first = np.argmax(np.abs(gains * (low / hertz) ** 2) > _NEGLIGIBLE * tol)
        hertz, gains = hertz[first:], gains[first:]
        swept = respond((per_hertz * (hertz if damping else hertz.real)).tolist())
        spectra = swept.values.reshape(len(hertz), -1).T * gains
        turns = 2 / count * np.exp(-2j * np.pi * steps[first] * np.arange(count) / count)
        damped = np.array([(turns * np.fft.fft(row, count)).real for row in spectra])
        powers = (np.abs(spectra) ** 2).clip(np.finfo(float).tiny)
        error = float(np.sqrt((powers @ swept.errors**2 / powers.sum(axis=1)).max()))
        counts = ~(swept.errors * np.abs(gains) <= tol)
        heard = replace(
            swept, doubts=tuple(d * k for d, k in zip(swept.doubts, counts.tolist(), strict=True))
        )
        doubts = doubts_in_short(heard, [f"{f:.6g} Hz" for f in hertz.real])
        return _Period(damped, swept.values.shape[1:], damping, error, doubts)


@quiet
def impulse_response_for(
    request: Request,
    recording: Recording,
    report: Progress,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: Path | None = None,
) -> ImpulseResponse:
    """With its doubts not yet issued."""
    from scipy.fft import next_fast_len

    (band, rate, duration, per_hertz), tol, doubts = recording, request.tol, []
    top, synthesis = STOP * band[1] * per_hertz, _Synthesis(request, recording)
    problem_at(request_at(request, top), top)
    level = max(tol, _QUIETEST)
    if duration is None:
        count = next_fast_len(int(_first_period(request, recording, synthesis.filter) * rate) + 1)
        with sweeper(request, "auto", report, workers, scheduler, folder) as respond:
            while (
                left := (found := synthesis.period(respond, count, 0)).part(1 / 2, 3 / 4, 2)
            ) > level:
                if (count := 2 * count) > _LONGEST * rate:
                    duration = _CUT_AT
                    doubts.append(
                        f"the sound has fallen by only {-20 * np.log10(left):.0f} dB after "
                        f"{count / rate / 4:.0f} s, and is cut off at {_CUT_AT} s; give a "
                        "duration. Some resonance is hardly damped, or an admittance jumps"
                    )
                    break
        rest = np.cumsum(found.damped[:, 3 * count // 4 :: -1] ** 2, axis=1)
        heard = (rest > level**2 * rest[:, -1:]).sum(axis=1).max()
        length = min(int(_KEPT * heard) + 1, rest.shape[1])
    if duration is not None:
        length = max(round(duration * rate), 1)
        seconds = _PERIODS * max(duration, _travel(request, recording), 1 / band[1])
        if _varying(request):  # σ must be small beside the scale on which an admittance changes
            seconds = max(seconds, -np.log(tol) / (2 * np.pi * band[0] * np.sqrt(level)))
        count = next_fast_len(int(seconds * rate) + 1)
        with sweeper(_continued(request), "auto", report, workers, scheduler, folder) as respond:
            found = synthesis.period(respond, count, -np.log(tol) * rate / count)
    late = tol ** (7 / 8) if found.damping else tol  # what is left of the sound itself by then
    if (early := found.part(7 / 8, 1, np.inf)) > _ACAUSAL * max(late, _NOISE):
        doubts.append(
            f"sound of {20 * np.log10(early):.0f} dB would come before the source, and is left "
            "out: an admittance is not causal, as a complex constant or a coarse table is not"
        )
    times = np.arange(length) / rate
    values = found.damped[:, :length] * np.exp(found.damping * times)
    return ImpulseResponse(
        frozen(values.reshape(*found.shape, length)),
        frozen(times),
        rate,
        band,
        synthesis.filter.words,
        found.error,
        (*found.doubts, *doubts),
        tuple(notes_of(request.conditions)),
    )


def impulse_response(
    cavity: Cavity | Exterior | Polyhedron,
    receivers: ArrayLike,
    *,
    source: ArrayLike | None,
    walls: Walls,
    max_frequency: float,
    min_frequency: float | None = None,
    sample_rate: int = 48000,
    duration: float | None = None,
    sound_speed: float = 343,
    tol: float = 1e-3,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Progress = False,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: PathLike | None = None,
) -> ImpulseResponse:
    """The sound at `receivers` (n, 3) after a click at `source`, through a causal band-pass filter.

    In free space, before the filter, it would be δ(t − r/c)/4πr.

    min_frequency, max_frequency
        The ends of the pass band in Hz. The lower is 20 by default, or an eighth of the upper if
        that is less. The field is solved up to 1.2 times the upper.
    duration
        In seconds. By default, 1.4 times the time in which the sound falls to `tol`, which is 60 dB
        for 1e-3. A lossless room needs one.

    The other arguments are those of `sweep`.

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Neumann()
    >>> h = impulse_response(
    ...     box, (2, 1, 1), source=(1, 1, 1), walls=walls, max_frequency=60, duration=0.5
    ... )
    >>> h.values.shape
    (1, 24000)
    """
    recording = checked_recording(min_frequency, max_frequency, sample_rate, duration, sound_speed)
    budget, points = shared_memory(max_memory, workers), check.points(receivers, "receivers")
    request = checked_request(cavity, source, points, walls, tol, seed, budget)
    path = None if folder is None else Path(folder)
    found = impulse_response_for(request, recording, reporter(progress), workers, scheduler, path)
    for doubt in found.doubts:
        warn(doubt)
    return found
