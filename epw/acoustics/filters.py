"""The band-pass filter of an impulse response. It is causal, so nothing sounds before its time."""

from typing import NamedTuple

import numpy as np

from epw._checks import Array

STOP = 1.2  # times the top of the pass band: solves cost its fourth power, and a steeper edge rings
_RIPPLE, _STOPPED = 0.01, 80  # dB, in the pass band and beyond the stop
_LOW_ORDER = 8  # a closed room's field grows like 1/f² towards 0, which takes two of these
_SHARP = 4  # radians for each e-fold: a pole that turns less is gone before any room is


class Filter(NamedTuple):
    """A Butterworth high-pass and an elliptic low-pass, as a function of s = −if."""

    zeros: Array
    poles: Array
    gain: float
    words: str

    def at(self, hertz: Array) -> Array:
        s = -1j * hertz[:, None]
        return self.gain * (s - self.zeros).prod(axis=1) / (s - self.poles).prod(axis=1)

    def ringing(self) -> tuple[Array, Array]:
        """Its sharp poles at positive frequencies, and their residues."""
        gaps = self.poles[:, None] - self.poles + np.eye(len(self.poles))
        residues = self.gain * (self.poles[:, None] - self.zeros).prod(axis=1) / gaps.prod(axis=1)
        is_sharp = self.poles.imag < _SHARP * self.poles.real
        return self.poles[is_sharp], residues[is_sharp]

    @property
    def decay(self) -> float:
        """The rate, per second, at which its own ringing falls."""
        return float(-2 * np.pi * self.poles.real.max())


def band_pass(low: float, high: float) -> Filter:
    from scipy import signal

    corner = low * (10 ** (_RIPPLE / 10) - 1) ** (0.5 / _LOW_ORDER)
    order = signal.ellipord(1, STOP, _RIPPLE, _STOPPED, analog=True)[0]
    first = signal.butter(_LOW_ORDER, corner, "highpass", analog=True, output="zpk")
    second = signal.ellip(order, _RIPPLE, _STOPPED, high, analog=True, output="zpk")
    words = (
        f"causal, and flat to {2 * _RIPPLE} dB from {low:g} to {high:g} Hz: a Butterworth "
        f"high-pass of order {_LOW_ORDER} at {corner:.3g} Hz, and an elliptic low-pass of order "
        f"{order} that is {_STOPPED} dB down from {STOP * high:g} Hz"
    )
    zeros, poles = (np.append(first[k], second[k]) for k in range(2))
    return Filter(zeros, poles, first[2] * second[2], words)
