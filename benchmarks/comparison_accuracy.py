"""The figures of docs/statistics.md: false findings, coverage, power and flags.

Run it with the project's Python: `.venv/bin/python -m benchmarks.comparison_accuracy DATA`.
"""

import statistics
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from motion.comparison import (
    LEAST_DAYS,
    Change,
    Verdict,
    compare,
    compare_periods,
    mean_over_days,
)
from tests.support import days as made
from tests.support.days import ALL_DAY, DAYTIME, Person, flags, nightly, scaled, split

_RUNS, _YEARS, _MONTH_NIGHTS = 1000, 16, 365.25 / 12
_LENGTHS = ((6, 6), (14, 14), (6, 60), (180, 180))
_SHIFTS = (Change.LOWER, Change.HIGHER)
# The counts from which a minute is taken to move. Higher ones make quieter, less regular people.
_THRESHOLDS = (50, 200, 400)


def _row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _table(*headings):
    print()
    _row(*headings)
    print("|---" * len(headings) + "|")


def _percent(outcomes):
    return f"{100 * np.mean(outcomes):.1f}%"


def _of(outcomes):
    return f"{sum(outcomes)} of {len(outcomes)}"


def _is_found(result):
    return result.verdict in (Verdict.LOWER, Verdict.HIGHER)


def _covers(result, truth):
    return result.interval is not None and result.interval[0] <= truth <= result.interval[1]


def _every_split(people):
    rows = ((d, row) for d in people for row in range(LEAST_DAYS, len(d) - LEAST_DAYS + 1))
    return [split(days, row) for days, row in rows]


def _false(pairs):
    results = [compare(*pair) for pair in pairs]
    return _of([_is_found(result) for result in results if result.interval])


def _real_comparisons(weeks, files):
    _table("Public weeks", *(f"From {n} counts" for n in _THRESHOLDS))
    random = np.random.default_rng(0)

    def measure(name, figure):
        _row(name, *(figure(people) for people in weeks))

    def changed(people, change):
        return [compare(*split(change(days), 6)) for days in _twelves(people)]

    def lower(people, change):
        return _of([result.verdict is Verdict.LOWER for result in changed(people, change)])

    def sedation_shown(people):
        results = changed(people, lambda days: made.sedated(random, days, 6))
        return _of([each.verdict is Verdict.LOWER or each.stillness_differs for each in results])

    def short_spells_hidden(people):
        results = changed(people, lambda days: made.on_a_table(random, days, 2, 6))
        found = [each for each in results if _is_found(each)]
        return f"{len(found)} of {len(results)}, {sum(r.short_spells_differ for r in found)} warned"

    def daytime(days):
        return replace(scaled(days, DAYTIME), observed_slots=days.observed_slots * DAYTIME)

    measure("False findings, every split", lambda p: _false(_every_split(p)))
    _row("The same, with the days off the wrist", *(_false(_every_split(p)) for p in files))
    measure(
        "The same, daytime only after",
        lambda p: _false((before, daytime(after)) for before, after in _every_split(p)),
    )
    measure(
        "The same, 5 h a day on a table after",
        lambda p: _false((a, made.on_a_table(random, b, 5, 0, 0.3)) for a, b in _every_split(p)),
    )
    measure("False findings, 2 h a day on a table after, 6 + 6 days", short_spells_hidden)
    measure("Halving found, 6 + 6 days", lambda p: lower(p, lambda d: scaled(d, 0.5, 6)))
    measure("30% drop found", lambda p: lower(p, lambda d: scaled(d, 0.7, 6)))
    measure("Sedation found", lambda p: lower(p, lambda d: made.sedated(random, d, 6)))
    measure("Sedation found, or shown as stillness", sedation_shown)
    measure("Each person left out: false; halving", _left_out)


def _twelves(people):
    return [days.take(slice(n, n + 12)) for days in people for n in range(len(days) - 11)]


def _left_out(people):
    """Judge each person with the prior that finds most halvings in the others, at 5% false."""
    tallies = []
    for all_noise in (0.3, 0.5, 0.7, 1.0, 2.0, np.inf):
        with patch("motion.comparison._likeness._ALL_NOISE", all_noise):
            tallies.append([_tally(days) for days in people])
    own = np.array(tallies).swapaxes(0, 1)
    held_out = np.zeros(4, dtype=int)
    for person in own:
        false, splits, found, _ = (own.sum(axis=0) - person).T
        held_out += person[np.argmax(found * (false <= 0.05 * splits))]
    return "{} of {}; {} of {}".format(*held_out)


def _tally(days):
    false = [_is_found(compare(*pair)) for pair in _every_split([days])]
    found = [_is_found(compare(*split(scaled(each, 0.5, 6), 6))) for each in _twelves([days])]
    return sum(false), len(false), sum(found), len(found)


def _pair(person, random, lengths, worn=None, spread_after=1):
    """`worn` gives the share of each hour that the band is worn, by day."""
    count = sum(lengths)
    calendar = count * 7 // 5 + 3 if person.weekdays_only else count
    spread_by = np.where(np.arange(calendar) < lengths[0], 1, spread_after)
    hours = worn(random, lengths) if worn else ALL_DAY
    return split(person.days(random, calendar, hours, spread_by).take(slice(count)), lengths[0])


def _daytime_after(_, lengths):
    return np.repeat([ALL_DAY, DAYTIME], lengths, axis=0)


def _ragged(random, lengths):
    begins, hours = random.integers(0, 15, (2, sum(lengths), 1))
    return (begins <= made.HOURS) & (begins + 3 + 1.5 * hours > made.HOURS)


_SMOOTH = Person(hour_noise=0.05)
_CASES = {
    "Independent days": partial(_pair, Person(hour_noise=0.6)),
    "Independent days, smooth hours": partial(_pair, _SMOOTH),
    "Likeness 0.3, smooth hours": partial(_pair, replace(_SMOOTH, likeness=0.3)),
    "Likeness 0.5, smooth hours": partial(_pair, replace(_SMOOTH, likeness=0.5)),
    "Likeness 0.6, smooth hours": partial(_pair, replace(_SMOOTH, likeness=0.6)),
    "Likeness 0.5, noisy hours": partial(_pair, Person(likeness=0.5)),
    "Likeness 0.6, noisy hours": partial(_pair, Person(likeness=0.6)),
    "Quiet weekends": partial(_pair, Person(likeness=0.3, weekend=0.7)),
    "Weekdays only": partial(_pair, Person(likeness=0.5, weekdays_only=True)),
    "Skewed days": partial(_pair, Person(likeness=0.3, spread=0.2, skewed=True)),
    "Half the spread after": partial(_pair, Person(likeness=0.3, spread=0.2), spread_after=0.5),
    "Daytime only after": partial(_pair, Person(likeness=0.3), worn=_daytime_after),
    "Other hours each day": partial(_pair, Person(likeness=0.3), worn=_ragged),
    "Slow drift": partial(_pair, Person(likeness=0.3, drift=0.1)),
}


def _simulated_comparisons():
    _table("False findings", *(f"{a} + {b} days" for a, b in _LENGTHS), "Halving found, 6 + 6")
    random = np.random.default_rng(1)
    for name, pair in _CASES.items():
        false = (
            [_is_found(compare(*pair(random, lengths))) for _ in range(_RUNS)]
            for lengths in _LENGTHS
        )
        pairs = (pair(random, (6, 6)) for _ in range(_RUNS // 4))
        halved = [compare(a, scaled(b, 0.5)).verdict is Verdict.LOWER for a, b in pairs]
        _row(name, *map(_percent, false), _percent(halved))


def _other_simulations():
    _table("Simulated", "Result")
    random, person = np.random.default_rng(2), Person(likeness=0.5)
    for count in (6, 60):
        pairs = (_pair(person, random, (count, count)) for _ in range(_RUNS))
        covered = [_covers(compare(a, scaled(b, 0.5)), -person.percent / 2) for a, b in pairs]
        _row(f"Interval covers a halving, likeness 0.5, {count} + {count} days", _percent(covered))
    for name, each in (("noisy", Person(spread=0.2, hour_noise=0.6)), ("smooth", _SMOOTH)):
        pairs = (_pair(replace(each, spread=0.2), random, (6, 6)) for _ in range(_RUNS // 2))
        found = [_is_found(compare(a, scaled(b, 0.5))) for a, b in pairs]
        _row(f"Halving found, 6 + 6 days that vary by 20%, {name} hours", _percent(found))
    families = (_in_periods(person.days(random, 140), 10) for _ in range(_RUNS // 3))
    any_found = [any(map(_is_found, compare_periods(*family))) for family in families]
    _row("Any false finding among 9 comparisons, likeness 0.5", _percent(any_found))
    for count in (7, 30, 365):
        means = (
            mean_over_days(np.arange(count), made.wandering(random, count, 0.5))
            for _ in range(_RUNS)
        )
        covered = [_covers(mean, 0) for mean in means]
        _row(f"Interval covers a mean over {count} days, likeness 0.5", _percent(covered))


def _in_periods(days, count):
    periods = [days.take(rows) for rows in np.array_split(np.arange(len(days)), count)]
    return periods, [(n, n + 1) for n in range(count - 1)]


def _rate(replays, *changes):
    count = sum(flags(nights, *changes) for nights in replays)
    months = sum(map(len, replays)) / _MONTH_NIGHTS
    return f"{count / months:.2f} ({count} in {months:.1f})"


def _noticed(people, *changes, **options):
    """The share flagged, and the median number of changed days until then."""
    replays = [nightly(days, 7, **options) for days in people]
    delays = [
        next(n for n, night in enumerate(nights, 1) if night & set(changes))
        for nights in replays
        if flags(nights, *changes)
    ]
    after = f" on day {statistics.median(delays):g}" if delays else ""
    return f"{len(delays) / len(replays):.0%}{after}"


def _reordered(people):
    """Each person's days from three starting points, forwards and backwards."""
    orders = ((d, np.roll(np.arange(len(d)), n)) for d in people for n in (0, 4, 8))
    return [made.rearranged(days, rows[::step]) for days, rows in orders for step in (1, -1)]


def _real_flags(weeks, files):
    _table("Flags a resident-month", *(f"From {n} counts" for n in _THRESHOLDS))
    reordered = [_reordered(people) for people in weeks]
    for name, groups in (("Days of wear", weeks), ("Reordered", reordered), ("Whole files", files)):
        replays = [[nightly(days, 6) for days in people] for people in groups]
        _row(f"{name}: lower or higher", *(_rate(each, *_SHIFTS) for each in replays))
        _row(f"{name}: band still", *(_rate(each, Change.BAND_STILL) for each in replays))
    increases = (
        [
            nightly(days, row, dose_increases=[days.date_of(row)])
            for days in people
            for row in range(LEAST_DAYS, len(days) - 2)
        ]
        for people in weeks
    )
    drop = Change.DROP_AFTER_INCREASE
    _row("Drop after a made-up increase", *(_rate(each, drop) for each in increases))


def _real_changes(weeks):
    _table("Changed from the eighth day", *(f"From {n} counts" for n in _THRESHOLDS))
    random, lower, still = np.random.default_rng(3), Change.LOWER, Change.BAND_STILL
    groups = [_reordered(people)[::3] for people in weeks]

    def measure(name, change, *changes):
        _row(name, *(_noticed(map(change, people), *changes) for people in groups))

    def sedated(days):
        return made.sedated(random, days, 7)

    def on_a_table(hours, bumps):
        return lambda days: made.on_a_table(random, days, hours, 7, bumps)

    measure("Halved: lower", lambda days: scaled(days, 0.5, 7), lower)
    measure("30% less: lower", lambda days: scaled(days, 0.7, 7), lower)
    measure("Doubled: higher", lambda days: scaled(scaled(days, 0.5), 2, 7), Change.HIGHER)
    measure("Sedated: lower", sedated, lower)
    measure("Sedated: lower or band still", sedated, lower, still)
    measure("No movement at all: band still", lambda days: scaled(days, 0, 7), still)
    measure("1.9 h a day on a table: lower", on_a_table(1.9, 0), lower)
    measure("8 h a day on a bumped table: lower", on_a_table(8, 0.3), lower)
    measure("8 h a day on a bumped table: band still", on_a_table(8, 0.3), still)
    measure("The same, bumped once an hour: lower", on_a_table(8, 1), lower)


def _simulated_flags():
    _table("Simulated years", "Lower or higher", "Band still", "Halving", "30% drop")
    random = np.random.default_rng(4)
    for name, person, worn in (
        ("Steady", Person(likeness=0.3), ALL_DAY),
        ("Drift, quiet weekends", Person(likeness=0.5, drift=0.1, weekend=0.85), ALL_DAY),
        ("Drift, weekdays 9 to 16", Person(likeness=0.3, drift=0.1, weekdays_only=True), DAYTIME),
        ("Drift, irregular", Person(likeness=0.3, drift=0.1, spread=0.25, hour_noise=0.7), ALL_DAY),
    ):
        years = [nightly(person.days(random, 365, worn), 6) for _ in range(_YEARS)]
        short = [person.days(random, 21, worn) for _ in range(30)]
        found = (_noticed([scaled(d, by, 7) for d in short], Change.LOWER) for by in (0.5, 0.7))
        _row(name, _rate(years, *_SHIFTS), _rate(years, Change.BAND_STILL), *found)


def main():
    recordings = made.recordings(Path(sys.argv[1]))
    weeks = [[each.worn_days(counts) for each in recordings] for counts in _THRESHOLDS]
    files = [[each.days(counts) for each in recordings] for counts in _THRESHOLDS]
    _real_comparisons(weeks, files)
    _simulated_comparisons()
    _other_simulations()
    _real_flags(weeks, files)
    _real_changes(weeks)
    _simulated_flags()


if __name__ == "__main__":
    main()
