"""What the wrist did after an impact: lay still, kept moving, or walked away."""

import enum
import math
from dataclasses import dataclass

import numpy as np

from motion._signals import US_PER_S, Acceleration, Flags, Floats, true_runs
from motion._timing import even_stretches, resampled
from motion.falls._interface import FOLLOW_S

_HZ = 20
_STILL_G = 0.05  # above breathing and sensor noise, below any purposeful movement
_STILL_FOR_S = 30
_STILL_BEGINS_WITHIN_S = 30
_MOVING_FOR_S = 3

_STEPS_S = 4
_STEP_LAGS = range(round(0.35 * _HZ), round(1.3 * _HZ))  # from a brisk step to a slow stride
_STEP_RHYTHM = 0.5
_STEP_G = (0.04, 0.5)
_STEP_TURN_DEGREES = 25
_SPAN = np.arange(_STEPS_S * _HZ)
_FIRST_TRIED = 32

# A wrist is tied to an arm, so it is hardly ever weightless for this long. A loose band is.
_WEIGHTLESS_G = 0.2
_WEIGHTLESS_S = 0.1
_FLAT_G = 0.025


class Sequel(enum.StrEnum):
    """The values are stored and appear in JSON."""

    UNKNOWN = enum.auto()
    STILL = enum.auto()
    STIRRED = enum.auto()  # lay still, then moved without getting up
    MOVING = enum.auto()
    GOT_UP = enum.auto()
    BAND_DROPPED = enum.auto()


@dataclass(frozen=True)
class Aftermath:
    """`followed_s` is the recording seen after the impact, and `still_s` its longest stillness."""

    sequel: Sequel
    followed_s: int
    still_s: int

    @property
    def lay_still(self) -> bool:
        """Whether the wearer lay still for long, even if they then got up."""
        return self.still_s >= _STILL_FOR_S and self.sequel != Sequel.BAND_DROPPED


def aftermath_of(signal: Acceleration, impact_us: int) -> Aftermath:
    after = signal.between(impact_us, impact_us + FOLLOW_S * US_PER_S)
    seconds = _seconds(after)
    postures = np.einsum("ijk->ij", seconds) / _HZ
    departures = seconds - postures[..., None]
    unrest_g = np.sqrt(np.einsum("ijk,ijk->i", departures, departures) / _HZ)
    shift_g = np.linalg.norm(np.diff(postures, axis=0, prepend=postures[:1]), axis=1)
    still = (unrest_g < _STILL_G) & (shift_g < 2 * _STILL_G)
    starts, stops = true_runs(still)
    early = starts <= _STILL_BEGINS_WITHIN_S
    still_s = int((stops - starts)[early].max(initial=0))
    if len(seconds) > 2 and (unrest_g[2:10] < _FLAT_G).all() and _fell_freely(signal, impact_us):
        sequel = Sequel.BAND_DROPPED
    elif _walks(seconds[2:], lying=postures[1:3].sum(axis=0)):
        sequel = Sequel.GOT_UP
    elif still_s >= _STILL_FOR_S:
        sequel = Sequel.STILL if len(still) in stops[early] else Sequel.STIRRED
    else:
        sequel = Sequel.MOVING if (~still[3:]).sum() >= _MOVING_FOR_S else Sequel.UNKNOWN
    return Aftermath(sequel, len(seconds), still_s)


def _seconds(signal: Acceleration) -> Floats:
    """By second, axis and sample. A gap adds no seconds: no data is not stillness."""
    parts = [np.empty((0, 3, _HZ))]
    for part, times_s in even_stretches(signal) if len(signal.times_us) else []:
        count = int(times_s[-1] - times_s[0] + 0.1)
        grid_s = times_s[0] + np.arange(count * _HZ) / _HZ
        xyz_g = resampled(times_s, signal.xyz_g[:, part], grid_s, _HZ)
        parts.append(xyz_g.reshape(3, count, _HZ).transpose(1, 0, 2))
    return np.concatenate(parts)


def _fell_freely(signal: Acceleration, impact_us: int) -> bool:
    """Weightless in the second before the impact, and hardly pushed about before that."""
    before = signal.between(impact_us - US_PER_S, impact_us)
    if len(before.times_us) < 2:
        return False
    starts, stops = true_runs(before.magnitude_g < _WEIGHTLESS_G)
    long_enough = stops - starts >= max(round(_WEIGHTLESS_S * (before.rate_hz or 0)), 2)
    return bool(long_enough.any() and (before.magnitude_g[: starts[long_enough][0]] < 1.5).all())


def _walks(seconds: Floats, lying: Floats) -> bool:
    """Regular steps with the forearm in a new position. Shaking where one lies is not walking."""
    if len(seconds) < _STEPS_S:
        return False
    xyz_g = seconds.transpose(1, 0, 2).reshape(3, -1)
    magnitude_g = np.sqrt(np.einsum("ij,ij->j", xyz_g, xyz_g))
    # A span begins every half second, so the sums of half seconds serve them all.
    rows = np.vstack([xyz_g, magnitude_g, magnitude_g**2]).reshape(5, -1, _HZ // 2)
    sums = np.zeros((5, rows.shape[1] + 1))
    np.cumsum(np.einsum("ijk->ij", rows), axis=1, out=sums[:, 1:])
    halves = (sums[:, _STEPS_S:] - sums[:, :-_STEPS_S]) / (_STEPS_S * _HZ)
    first, second = halves[:, :-_STEPS_S], halves[:, _STEPS_S:]
    means = first + second
    variance = means[4] - means[3] ** 2
    steady = _within(first[:3], second[:3], _STEP_TURN_DEGREES)
    turned = ~_within(means[:3], lying[:, None], _STEP_TURN_DEGREES)
    sized = (variance > _STEP_G[0] ** 2) & (variance < _STEP_G[1] ** 2)
    likely = np.flatnonzero(steady & turned & sized)
    return any(
        _is_rhythmic(magnitude_g[some[:, None] * (_HZ // 2) + _SPAN] - means[3, some, None]).any()
        for some in (likely[:_FIRST_TRIED], likely[_FIRST_TRIED:])
        if len(some)
    )


def _is_rhythmic(bounce_g: Floats) -> Flags:
    """By how like itself each row is, from one sample to a slow stride later."""
    spectrum = np.fft.rfft(bounce_g, 128)  # padded, so that no lag wraps round
    products = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)[:, 1 : _STEP_LAGS.stop]
    energy = (bounce_g**2).cumsum(axis=1)
    earlier = energy[:, -2 : -_STEP_LAGS.stop - 1 : -1]
    later = energy[:, -1:] - energy[:, : _STEP_LAGS.stop - 1]
    by_lag = products / np.sqrt(earlier * later + 1e-12)
    # A slow drift is also like itself a moment later, but never its own opposite.
    swings = by_lag.min(axis=1) < -0.2
    return np.asarray(swings & (by_lag[:, _STEP_LAGS.start - 1 :].max(axis=1) > _STEP_RHYTHM))


def _within(a: Floats, b: Floats, degrees: float) -> Flags:
    lengths = np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
    return np.asarray((a * b).sum(axis=0) >= math.cos(math.radians(degrees)) * lengths)
