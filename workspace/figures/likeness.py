"""Residents grouped by the likeness of their days, hour by hour."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np
from django.utils.translation import gettext as _

from analytics.bins import Floats, Ints
from analytics.series import Series
from motion.activity import SLOT_S
from residents.schedule import clock
from workspace.figures import numbers
from workspace.figures.cohort import Cohort

# An hour of the clock needs this much wear over all days to be part of someone's footprint.
_LEAST_HOUR_SLOTS = 2 * 3600 // SLOT_S
_LEAST_SHARE_OF_HOURS = 0.75
_MOST_GROUPS = 6
# Under this mean silhouette, groups are no more than cuts through one cloud.
_LEAST_SILHOUETTE = 0.35
# Points of activity that are worth a word.
_NOTABLE = 5


@dataclass(frozen=True)
class Member:
    """`group` is null for someone whose band was worn in too few of the usual hours."""

    wearer: UUID
    name: str
    group: int | None
    days: int
    mean_percent: float | None


@dataclass(frozen=True)
class FootprintGroup:
    number: int
    residents: int
    description: str
    # For each of the 24 hours, or null outside those that were compared.
    hours: list[float | None]


@dataclass(frozen=True)
class Likeness:
    groups: list[FootprintGroup]
    members: list[Member]
    staff_hours: list[float | None]
    silhouette: float | None


def likeness_of(cohort: Cohort) -> Likeness:
    series = cohort.series(hourly=True)
    residents = [each for each in cohort.residents if len(series[each.pk])]
    profiles = _profiles([series[each.pk] for each in residents])
    known = ~np.isnan(profiles)
    shared = known.any(axis=0) & (2 * known.sum(axis=0) > known.any(axis=1).sum())
    usable = known[:, shared].sum(axis=1) >= max(_LEAST_SHARE_OF_HOURS * shared.sum(), 1)
    points = _filled(profiles[usable][:, shared])
    labels, silhouette = cluster(points)
    group_of = dict(zip(usable.nonzero()[0].tolist(), labels.tolist(), strict=True))
    members = [
        Member(each.pk, str(each), group_of.get(row), len(daily), numbers.mean(daily))
        for row, each in enumerate(residents)
        for daily in [numbers.counted_percent(series[each.pk])]
    ]
    hours = shared.nonzero()[0]
    groups = [
        FootprintGroup(
            number=label,
            residents=len(own := points[labels == label]),
            description=describe(hours, own, points[labels != label]),
            hours=_spread(hours, own.mean(axis=0)),
        )
        for label in np.unique(labels).tolist()
    ]
    staff = np.ma.masked_invalid(_profiles([series[each.pk] for each in cohort.staff])[:, shared])
    staff_hours = _spread(hours, staff.mean(axis=0).filled(np.nan) if staff.count() else np.nan)
    members.sort(key=lambda member: member.group or _MOST_GROUPS + 1)
    return Likeness(groups, members, staff_hours, silhouette)


def cluster(points: Floats) -> tuple[Ints, float | None]:
    """Ward's method, cut where the silhouette is best. Group 1 is the most active."""
    from scipy.cluster.hierarchy import fcluster, linkage  # slow to import, for this page alone
    from scipy.spatial.distance import pdist, squareform

    together = np.ones(len(points), dtype=np.int64)
    if len(points) < 4:
        return together, None
    condensed = pdist(points)
    tree, distances = linkage(condensed, "ward"), squareform(condensed)
    cuts = [
        fcluster(tree, k, "maxclust") for k in range(2, min(_MOST_GROUPS, len(points) // 2) + 1)
    ]
    scores = [_silhouette(distances, cut) for cut in cuts]
    best, score = cuts[int(np.argmax(scores))], max(scores)
    means = np.array([points[best == label].mean(axis=0) for label in range(1, best.max() + 1)])
    if score < _LEAST_SILHOUETTE or np.ptp(means, axis=0).max() < _NOTABLE:
        return together, score
    return np.argsort(np.argsort(-means.mean(axis=1)))[best - 1] + 1, score


def describe(hours: Ints, own: Floats, others: Floats) -> str:
    profile = own.mean(axis=0)
    facts = {"own": profile.mean(), "other": others.mean() if len(others) else 0}
    gap = facts["own"] - facts["other"]
    if not len(others):
        level = _("Moving for %(own).0f%% of these hours.")
    elif abs(gap) < _NOTABLE:
        level = _("About as active as the others (%(own).0f%% against %(other).0f%%).")
    elif gap > 0:
        level = _("More active than the others (%(own).0f%% against %(other).0f%%).")
    else:
        level = _("Less active than the others (%(own).0f%% against %(other).0f%%).")
    sentences = [level % facts, _shape(hours, profile)]
    if len(others):
        apart = profile - others.mean(axis=0)
        # Only where they go against their own level is there more to say.
        against = [(apart.argmax(), 1, _("Livelier than the others around %s."))]
        against += [(apart.argmin(), -1, _("Quieter than the others around %s."))]
        sentences += [
            words % clock(60 * int(hours[place]))
            for place, sign, words in against
            if sign * apart[place] >= _NOTABLE and sign * gap < _NOTABLE
        ]
    return " ".join(sentences)


def _shape(hours: Ints, profile: Floats) -> str:
    if np.ptp(profile) < _NOTABLE:
        return _("Much the same at every hour.")
    peak, low = (clock(60 * int(hours[place])) for place in (profile.argmax(), profile.argmin()))
    words = _("Busiest from %(peak)s (%(most).0f%%) and quietest from %(low)s (%(least).0f%%).")
    return words % {"peak": peak, "most": profile.max(), "low": low, "least": profile.min()}


def _profiles(everyone: list[Series]) -> Floats:
    """[people, 24] percentages, with NaN for an hour that has too little wear."""
    observed, movement = (
        np.array([each.hour_totals for each in everyone]).reshape(-1, 2, 24).transpose(1, 0, 2)
    )
    profiles: Floats = 100 * movement / np.where(observed >= _LEAST_HOUR_SLOTS, observed, np.nan)
    return profiles


def _filled(profiles: Floats) -> Floats:
    """A missing hour is taken to be as far from the usual as the person's other hours."""
    masked = np.ma.masked_invalid(profiles)
    if not masked.size:
        return profiles
    usual = masked.mean(axis=0).filled(masked.mean())
    guess = usual + (masked - usual).mean(axis=1).filled(0)[:, None]
    return np.where(np.isnan(profiles), guess.clip(0, 100), profiles)


def _silhouette(distances: Floats, labels: Ints) -> float:
    belongs = labels[:, None] == np.unique(labels)
    if belongs.shape[1] < 2:
        return 0.0
    sizes, sums = belongs.sum(axis=0), distances @ belongs
    company = belongs @ sizes - 1
    inside = sums[belongs] / np.maximum(company, 1)
    outside = np.where(belongs, np.inf, sums / sizes).min(axis=1)
    widths = (outside - inside) / np.maximum(np.maximum(inside, outside), 1e-12)
    return float(np.where(company > 0, widths, 0).mean())


def _spread(hours: Ints, values: Floats | float) -> list[float | None]:
    day = np.full(24, np.nan)
    day[hours] = values
    return list(map(numbers.optional, day.tolist()))
