"""Whether the latest days have moved away from a reference, and stayed away."""

from dataclasses import dataclass

import numpy as np

from motion._signals import Flags, Floats, Ints
from motion.comparison._days import HOUR_SLOTS, Days, share

# Limits are ratios to the reference, and a rise is the inverse of a fall. A large shift shows
# in three days and a smaller one needs more, so each length of window has its own limit.
_LIMITS = {3: 0.65, 5: 0.7, 7: 0.75}
_SHORTEST, _LONGEST = min(_LIMITS), max(_LIMITS)
_NEAR, _LEAST_EVIDENCE = 0.9, 0.95
_STANDARD_ERRORS = 3.75
# A week says little about how much days vary, so a usual spread counts as a few more days.
_USUAL_SPREAD, _USUAL_SPREAD_DAYS = 0.15, 4
_LEAST_REFERENCE_SLOTS = 2 * HOUR_SLOTS


@dataclass(frozen=True)
class Shift:
    """`latest` holds the days since `since`, but no more than the longest window."""

    is_fall: bool
    since: int
    latest: Days
    percent: float
    reference_percent: float


def shift_of(reference: Days, later: Days) -> Shift | None:
    """The shift that holds on the last of the `later` days.

    It begins when a window of days is far from the reference, and lasts until the days are back
    near it, so that a resident on the threshold is flagged once.
    """
    observed = reference.observed_slots.sum(axis=0)
    known = observed >= _LEAST_REFERENCE_SLOTS
    rates = share(reference.movement_slots.sum(axis=0), observed) * known
    reference, later = (days.take(days.observed_slots @ rates > 0) for days in (reference, later))
    if len(later) < _SHORTEST or not len(reference):
        return None
    usual, ratios = _Ratios.of(reference, rates, known), _Ratios.of(later, rates, known)
    for is_fall in (True, False):
        if (row := _onset(usual, ratios, is_fall)) is None:
            continue
        latest = later.take(slice(max(row, len(later) - _LONGEST), None))
        slots = latest.observed_slots.sum(axis=0) * known
        now, was = latest.movement_slots.sum(axis=0) @ known, slots @ rates
        if _beyond(now / was, _LEAST_EVIDENCE, is_fall):
            percents = (float(100 * each / slots.sum()) for each in (now, was))
            return Shift(is_fall, int(later.ordinals[row]), latest, *percents)
    return None


@dataclass(frozen=True)
class _Ratios:
    """Each day's movement, and what the reference foretells for the hours that it was worn."""

    ordinals: Ints
    moved: Floats
    expected: Floats

    @classmethod
    def of(cls, days: Days, rates: Floats, known: Flags) -> "_Ratios":
        return cls(days.ordinals, days.movement_slots @ known, days.observed_slots @ rates)

    def over(self, window: int) -> Floats:
        """The ratio over the `window` days that end on each day, or as many as there are."""
        return _sums(self.moved, window) / _sums(self.expected, window)


def _beyond(ratios: Floats, limits: Floats | float, is_fall: bool) -> Flags:
    return ratios <= limits if is_fall else ratios * limits >= 1


def _onset(usual: _Ratios, later: _Ratios, is_fall: bool) -> int | None:
    """The row on which the shift that still holds began."""
    short, long = (_beyond(later.over(each), _NEAR, is_fall) for each in (_SHORTEST, _LONGEST))
    if not (short[-1] or long[-1]):
        return None
    last_near = np.flatnonzero(~(short | long)).max(initial=-1)
    shifted, spreads = _beyond(later.over(1), _NEAR, is_fall), _spreads(usual, later)
    raised = {}
    for window, limit in _LIMITS.items():
        errors = spreads * _error_per_spread(usual, later, window)
        limits = np.minimum(np.exp(-_STANDARD_ERRORS * errors), limit)
        far = _beyond(later.over(window), limits, is_fall)
        rows = np.flatnonzero(far & _sustained(later.ordinals, shifted, window))
        if len(rows := rows[rows > last_near]):
            raised[window] = int(rows[0])
    if not raised:
        return None
    window = min(raised, key=raised.__getitem__)
    first = raised[window] - window + 1
    return first + int(shifted[first:].argmax())


def _sustained(ordinals: Ints, shifted: Flags, window: int) -> Flags:
    """All of three days, or all but one of more, and not days that lie weeks apart."""
    close = np.zeros(len(ordinals), dtype=bool)
    ends = ordinals[window - 1 :]
    close[window - 1 :] = ends - ordinals[: len(ends)] < 3 * window
    return close & (_sums(shifted.astype(float), window) >= max(window - 1, _SHORTEST))


def _spreads(usual: _Ratios, later: _Ratios) -> Floats:
    """How much a day varies, as a share, as known before the window that ends on each day.

    Later days add the steps between neighbours, which a shift in level hardly touches.
    """
    weights = usual.expected / usual.expected.mean()
    squares = weights @ (usual.over(1) - 1) ** 2 + _USUAL_SPREAD_DAYS * _USUAL_SPREAD**2
    ratios = later.over(1)
    steps = 2 * share(ratios[1:] - ratios[:-1], ratios[1:] + ratios[:-1]) ** 2
    earlier = np.maximum(np.arange(len(ratios)) - _LONGEST, 0)
    totals = squares + np.concatenate(([0], steps.cumsum()))[earlier]
    spreads: Floats = np.sqrt(totals / (len(weights) - 1 + _USUAL_SPREAD_DAYS + earlier))
    return spreads


def _error_per_spread(usual: _Ratios, later: _Ratios, window: int) -> Floats:
    """Days shorter than the reference's count for less."""
    whole_days = _sums(np.minimum(later.expected / usual.expected.mean(), 1), window)
    return np.sqrt(1 / whole_days + 1 / len(usual.expected))


def _sums(values: Floats, window: int) -> Floats:
    return np.convolve(values, np.ones(window))[: len(values)]
