"""From one stamp for each frame to a time for each sample.

A sensor's true rate is not its nominal one. So a frame's samples are spread up to the next frame
where that follows on, and run at the rate measured around them where it does not.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from motion._signals import US_PER_DAY, US_PER_S, Flags, Floats, Ints
from motion.readers._binary._scan import Scan
from motion.readers._blocks import Block, Stamps

# How far a sensor's step may be from the nominal one.
_STRETCHES = (0.8, 1.25)
_STRETCHES_REMEMBERED = 100


@dataclass(frozen=True)
class Frames:
    """Each has `sizes` samples, at least one. Its stamp is that of the sample numbered `leads`."""

    stamps_us: Ints
    leads: Ints
    sizes: Ints
    nominal_steps_us: Floats
    xyz: Floats

    def __len__(self) -> int:
        return len(self.sizes)

    def __add__(self, later: Self) -> Self:
        pairs = zip(vars(self).values(), vars(later).values(), strict=True)
        return type(self)(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def between(self, start: int, stop: int) -> "Frames":
        samples = slice(self.sizes[:start].sum(), self.sizes[:stop].sum())
        return self._some(slice(start, stop), self.xyz[:, samples])

    def where(self, is_kept: Flags) -> "Frames":
        if is_kept.all():
            return self
        return self._some(is_kept, self.xyz.compress(is_kept.repeat(self.sizes), axis=1))

    def _some(self, which: slice | Flags, xyz: Floats) -> "Frames":
        facts = self.stamps_us[which], self.leads[which], self.sizes[which]
        return Frames(*facts, self.nominal_steps_us[which], xyz)


def timed_blocks(batches: Iterable[Frames], scan: Scan) -> Iterator[Block]:
    waiting: Frames | None = None
    stretches, stretch, resume_us = np.empty(0), 1.0, None
    for batch in _without_strays(batches, scan):
        frames = batch if waiting is None else waiting + batch
        stretches = np.append(stretches[-_STRETCHES_REMEMBERED:], _stretches(frames))
        stretch = float(np.median(stretches)) if len(stretches) else 1
        starts_us, lengths_us = _extents_us(frames, stretch)
        # The block before was spread up to this very time. The log itself begins where the
        # nominal rate puts it, as it does in other readers.
        starts_us[0] = _extents_us(frames, 1)[0][0] if resume_us is None else resume_us
        # The last frame's length depends on the next, which is yet to come.
        last = len(frames) - 1
        if last:
            lengths_us = _closed_up(starts_us, lengths_us)
            yield _block(frames.between(0, last), starts_us[:-1], lengths_us)
        waiting, resume_us = frames.between(last, last + 1), starts_us[-1]
    if waiting is not None:
        yield _block(waiting, np.array([resume_us]), _extents_us(waiting, stretch)[1])


def _extents_us(frames: Frames, stretch: float) -> tuple[Ints, Floats]:
    steps_us = frames.nominal_steps_us * stretch
    starts_us = frames.stamps_us - np.rint(frames.leads * steps_us).astype(np.int64)
    return starts_us, frames.sizes * steps_us


def _stretches(frames: Frames) -> Floats:
    """The true step over the nominal one, wherever a frame seems to follow on from the last."""
    samples = frames.sizes[:-1] + np.diff(frames.leads)
    nominal_us, true_us = samples * frames.nominal_steps_us[:-1], np.diff(frames.stamps_us)
    follows = (true_us > _STRETCHES[0] * nominal_us) & (true_us < _STRETCHES[1] * nominal_us)
    return true_us[follows] / nominal_us[follows]


def _closed_up(starts_us: Ints, lengths_us: Floats) -> Floats:
    """The lengths of all frames but the last: up to the next, unless a gap or jump parts them."""
    to_next_us, lengths_us = np.diff(starts_us), lengths_us[:-1]
    slips_us = to_next_us - lengths_us
    follows = (slips_us > -lengths_us / 2) & (slips_us < np.minimum(lengths_us / 10, US_PER_S))
    return np.where(follows, to_next_us, lengths_us)


def _block(frames: Frames, starts_us: Ints, lengths_us: Floats) -> Block:
    sizes = frames.sizes
    places = np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
    within_us = np.rint(places * (lengths_us / sizes).repeat(sizes)).astype(np.int64)
    return Block(Stamps.WALL, starts_us.repeat(sizes) + within_us, np.ascontiguousarray(frames.xyz))


def _without_strays(batches: Iterable[Frames], scan: Scan) -> Iterator[Frames]:
    """A frame is judged by two on each side, so the last four of a batch are held over."""
    held: Frames | None = None
    given = 0
    for batch in filter(None, batches):
        scan.found_samples()
        frames = batch if held is None else held + batch
        count = len(frames)
        if count > 4:
            yield from _sound(frames, given, count - 2, scan)
            held, given = frames.between(count - 4, count), 2
        else:
            held = frames
    if held is not None:
        yield from _sound(held, given, len(held), scan)


def _sound(frames: Frames, start: int, stop: int, scan: Scan) -> Iterator[Frames]:
    is_stray = _are_strays(frames)[start:stop]
    scan.damaged += int(is_stray.sum())
    if not is_stray.all():
        yield frames.between(start, stop).where(~is_stray)


def _are_strays(frames: Frames) -> Flags:
    """Frames that adjoin neither neighbour, and do not lie between those around them."""
    if len(frames) < 3:
        return np.zeros(len(frames), bool)
    starts_us, lengths_us = _extents_us(frames, 1)
    adjoins = np.abs(np.diff(starts_us) - lengths_us[:-1]) < lengths_us[:-1] / 2 + US_PER_S
    # Of two frames on each side, since the nearer may itself be astray.
    padded_us = np.pad(starts_us.astype(float), 2, constant_values=np.nan)
    befores_us = np.fmin(padded_us[:-4], padded_us[1:-3])
    afters_us = np.fmax(padded_us[3:-1], padded_us[4:])
    # At either end of the file, a lone frame may lie up to a day from the rest.
    befores_us[0] = starts_us[1:3].min() - US_PER_DAY
    afters_us[-1] = starts_us[-3:-1].max() + US_PER_DAY
    is_between = (befores_us <= starts_us) & (starts_us <= afters_us)
    is_stray: Flags = ~(is_between | np.append(False, adjoins) | np.append(adjoins, False))
    return is_stray
