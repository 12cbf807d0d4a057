"""When samples were really taken. Watches sample evenly, but stamp in bursts or whole seconds."""

from collections.abc import Iterator

import numpy as np

from motion._signals import US_PER_S, Acceleration, Floats


def moving_mean(values: Floats, width: int) -> Floats:
    """A centred mean along the last axis; near an end it covers the samples that there are."""
    count = values.shape[-1]
    sums = np.cumsum(np.insert(values, 0, 0.0, axis=-1), axis=-1)
    starts = np.arange(count) - width // 2
    low, high = np.maximum(starts, 0), np.minimum(starts + width, count)
    return np.asarray((sums[..., high] - sums[..., low]) / (high - low))


def even_offsets_s(signal: Acceleration, part: slice) -> Floats:
    """Seconds since the first sample of the log for a part without gaps, bursts spread out."""
    offsets_s: Floats = (signal.times_us[part] - signal.times_us[0]) / US_PER_S
    steps_s = np.diff(offsets_s)
    if len(steps_s) < 2 or np.ptp(steps_s) <= 0.5 * steps_s.mean():
        return offsets_s
    # Smoothing the departure from a straight line, not the times, keeps the ends in place.
    line = np.linspace(offsets_s[0], offsets_s[-1], len(offsets_s))
    per_second = min(round(1 / steps_s.mean()), len(offsets_s))
    return np.maximum.accumulate(line + moving_mean(offsets_s - line, max(per_second, 1)))


def even_stretches(signal: Acceleration) -> Iterator[tuple[slice, Floats]]:
    """Each part between gaps in which time passes, with its even offsets."""
    for part in signal.stretches:
        if signal.times_us[part.stop - 1] > signal.times_us[part.start]:
            yield part, even_offsets_s(signal, part)
