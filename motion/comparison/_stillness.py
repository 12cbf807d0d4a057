"""Spells that look like a band on a table, but are too short or too bumped to be flat stretches.

A worn band moves a little in nearly every waking hour, also on a sedated wrist. So what marks a
spell is no movement at all, at hours when this person usually moves. Low is never enough.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from motion._signals import Flags, Floats
from motion.comparison._days import HOUR_SLOTS, Days, share

# Shares of an hour, each also capped by a share of the person's waking activity.
_NIL, _NIL_OF_WAKING = 0.0025, 0.01
_BUMP, _BUMP_OF_WAKING = 0.035, 0.1
_ACTIVE_OF_WAKING = 0.4
_STIRRING_DAYS = 0.75
_SPELL_SLOTS, _RESTING_SPELL_SLOTS = 2 * HOUR_SLOTS, 4 * HOUR_SLOTS
# Sleep has the odd hour without movement, and a table the odd bump.
_NIL_OF_SPELL = 0.4
# A band that is carried about moves for a few hours of an otherwise still day.
MOSTLY_STILL, _HANDLING_HOURS = 0.5, 5
_DAYTIME = np.isin(np.arange(24), range(9, 18))


@dataclass(frozen=True)
class Habit:
    """The clock hours in which a person is usually active, and those in which they stir."""

    active: Flags
    stirring: Flags
    waking_rate: float

    @property
    def nil_rate(self) -> float:
        return min(_NIL, _NIL_OF_WAKING * self.waking_rate)

    @property
    def bump_rate(self) -> float:
        return min(_BUMP, _BUMP_OF_WAKING * self.waking_rate)


@dataclass(frozen=True)
class Sifted:
    """`worn` has the rows of the days that were sifted; the others have one value a row."""

    worn: Days
    still_active_slots: Floats
    active_slots: Floats

    @property
    def still_share(self) -> Floats:
        return share(self.still_active_slots, self.active_slots)

    @property
    def mostly_worn(self) -> Days:
        """The days that count, without those on which the band mostly lay still."""
        return self.worn.take(self.still_share <= MOSTLY_STILL).counted()


def habit_of(periods: Sequence[Days]) -> Habit:
    """The most of any period, so that a band left off throughout one is not taken as usual."""
    rates, stirring = np.zeros(24), np.zeros(24, dtype=bool)
    for days in periods:
        recorded = days.observed_slots + days.off_wrist_slots
        rates = np.maximum(rates, share(days.movement_slots.sum(axis=0), recorded.sum(axis=0)))
        moved, seen = (days.movement_slots > 0).sum(axis=0), (recorded > 0).sum(axis=0)
        stirring |= moved > _STIRRING_DAYS * seen
    if not rates.any():
        return Habit(_DAYTIME, stirring, 0.0)
    waking_rate = float(rates @ rates / rates.sum())
    return Habit(rates > _ACTIVE_OF_WAKING * waking_rate, stirring, waking_rate)


def sift(days: Days, habit: Habit, spell_slots: float = _SPELL_SLOTS) -> Sifted:
    """Move the spells to the time off the wrist."""
    recorded = days.observed_slots + days.off_wrist_slots
    doubted = recorded > 0 if days.known_worn is None else (recorded > 0) & ~days.known_worn
    nil = doubted & (days.movement_slots <= habit.nil_rate * recorded)
    if not nil.any():
        return Sifted(days, days.off_wrist_slots @ habit.active, recorded @ habit.active)
    quiet = doubted & (days.movement_slots <= habit.bump_rate * recorded)
    joined = _joined(days)
    spells = _spells(quiet, nil, recorded, joined, habit, spell_slots)
    still = np.where(spells, recorded, days.off_wrist_slots) @ habit.active
    active = recorded @ habit.active
    out = spells | _beside(spells & (days.observed_slots > 0), joined)
    handled = (still > MOSTLY_STILL * active) & (
        ((recorded > 0) & ~quiet & ~out).sum(axis=1) < _HANDLING_HOURS
    )
    return Sifted(_without(days, (out | handled[:, None]) & doubted), still, active)


def idle_share(days: Days, habit: Habit) -> float:
    """The share of the usual active hours that passed without any movement."""
    active = days.observed_slots * habit.active
    idle = active[days.movement_slots <= habit.nil_rate * days.observed_slots]
    return float(idle.sum()) / max(float(active.sum()), 1)


def _joined(days: Days) -> Flags:
    """For each hour in a row but the last, whether the next one follows it on the clock."""
    joined = np.ones(days.observed_slots.size - 1, dtype=bool)
    joined[23::24] = days.ordinals[1:] - days.ordinals[:-1] == 1
    return joined


def _spells(
    quiet: Flags, nil: Flags, recorded: Floats, joined: Flags, habit: Habit, least_slots: float
) -> Flags:
    """The runs of quiet hours that hold enough time without any movement."""
    hours = quiet.ravel()
    runs = np.concatenate(([0], (~(hours[1:] & hours[:-1] & joined)).cumsum()))

    def is_spell(usual: Flags, least: float) -> Flags:
        slots = recorded * usual
        length, nil_slots = (np.bincount(runs, each.ravel()) for each in (slots, slots * nil))
        return (nil_slots >= least) & (nil_slots >= _NIL_OF_SPELL * length)

    spells = is_spell(habit.active, least_slots) | is_spell(habit.stirring, _RESTING_SPELL_SLOTS)
    return spells[runs].reshape(quiet.shape)


def _beside(spells: Flags, joined: Flags) -> Flags:
    """A spell begins and ends within the hours next to it, and waters them down."""
    hours, beside = spells.ravel(), np.zeros(spells.size, dtype=bool)
    beside[1:] = hours[:-1] & joined
    beside[:-1] |= hours[1:] & joined
    return beside.reshape(spells.shape)


def _without(days: Days, hours: Flags) -> Days:
    return replace(
        days,
        observed_slots=days.observed_slots * ~hours,
        movement_slots=days.movement_slots * ~hours,
        off_wrist_slots=days.off_wrist_slots + days.observed_slots * hours,
    )
