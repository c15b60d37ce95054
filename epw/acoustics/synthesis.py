"""One period of an impulse response, from a sweep over evenly spaced frequencies.

A spacing of 1/T gives the response with all its later periods T added. Frequencies at the height σ
above the real axis give it times e^(−σt).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.acoustics.filters import STOP, Filter
from epw.trefftz.request import Request
from epw.trefftz.solving import gigabytes
from epw.trefftz.sweeping import Response, doubts_in_short

_LOWEST_HEARD = 20  # hertz
_OCTAVES = 3  # the least width of the band that is chosen for you
_NEGLIGIBLE = 0.1  # of the tolerance: low frequencies that the filter leaves so weak are not solved
_MOST_RATE = 10**8
_BYTES_A_SAMPLE = 32  # of a channel: this period and the last, and its squares and their sums
_SPARE_CHANNELS = 2  # for the transform of one channel, which is complex
_TINY = np.finfo(float).tiny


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


class Period(NamedTuple):
    damped: Array  # (channels, samples)
    shape: tuple[int, ...]  # of the channels
    kappas: Array
    shares: Array  # (channels, kappas): of the energy
    errors: Array  # at each κ, relative to the field
    doubts: list[str]

    def energies(self, start: float = 0, stop: float = 1) -> Array:
        """Of each channel, between these shares of the period."""
        some = self._between(start, stop)
        return np.einsum("cs,cs->c", some, some).clip(_TINY)

    def peaks(self, start: float = 0, stop: float = 1) -> Array:
        some = self._between(start, stop)
        return np.maximum(some.max(axis=1), -some.min(axis=1)).clip(_TINY)

    def _between(self, start: float, stop: float) -> Array:
        count = self.damped.shape[1]
        return self.damped[:, round(start * count) : round(stop * count)]


def memory_of(request: Request, recording: Recording, count: int) -> float:
    """The bytes for a period of so many samples, which is refused if they are too many."""
    channels = len(request.receivers) * max(len(request.sources), 1)
    memory = _BYTES_A_SAMPLE * count * (channels + _SPARE_CHANNELS)
    if memory > request.budget:
        raise ValueError(
            f"the response is computed over {count / recording.rate:.3g} s, which at {channels} "
            f"receivers need {gigabytes(memory)} of memory; the budget is "
            f"{gigabytes(request.budget)}. Lower sample_rate or duration"
        )
    return memory


def period_of(
    respond: Callable[[Sequence[complex], float], Response],
    request: Request,
    recording: Recording,
    passed: Filter,
    count: int,
    damping: float,
) -> Period:
    """Of so many samples, and damped by σ."""
    (low, high), rate, _, per_hertz = recording
    memory = memory_of(request, recording, count)
    # Whole steps survive a doubling. With damping 0 Hz would count, so half steps avoid it.
    steps = np.arange(0.5 if damping else 1, STOP * high * count / rate)
    hertz = steps * rate / count + 1j * damping / (2 * np.pi)
    gains = passed.at(hertz)
    loudest = np.abs(gains * (low / hertz) ** 2)  # in a closed room, the field grows like 1/f²
    first = np.argmax(loudest > _NEGLIGIBLE * request.tol)
    hertz, gains = hertz[first:], gains[first:]
    swept = respond((per_hertz * (hertz if damping else hertz.real)).tolist(), memory)
    spectra = swept.values.reshape(len(hertz), -1).T * gains
    turns = 2 / count * np.exp(-2j * np.pi * steps[first] * np.arange(count) / count)
    damped = np.empty((len(spectra), count))
    for channel, spectrum in enumerate(spectra):
        damped[channel] = (turns * np.fft.fft(spectrum, count)).real

    # The spectrum is cut off. What lies under the first frequency counts as an error of that, and
    # the step at the top rings as one more frequency would.
    errors = swept.errors.copy()
    errors[[0, -1]] += np.linalg.norm(loudest[:first]) / loudest[first], 1
    powers = (np.abs(spectra) ** 2).clip(_TINY)
    is_faint = (swept.errors * np.abs(gains) <= request.tol).tolist()
    heard = tuple(() if faint else own for own, faint in zip(swept.doubts, is_faint, strict=True))
    doubts = doubts_in_short(replace(swept, doubts=heard), [f"{f:.6g} Hz" for f in hertz.real])
    shares = powers / powers.sum(axis=1, keepdims=True)
    return Period(damped, swept.values.shape[1:], swept.kappas, shares, errors, doubts)
