"""The archive of raw signal: the acceleration around each alert, with what people said of it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from alerts.missed import REACH
from alerts.models import Alert, Evidence
from audit.trail import concerns
from devices.models import WearPeriod
from exports.consent import consenting
from exports.research._study import NothingToExport, random_codes
from exports.research._tables import WHO, Block, Table
from residents.models import Consent, Facility

# The signal that an alert keeps, on each side of its impact.
_BEFORE, _AFTER = timedelta(seconds=10), timedelta(seconds=30)
_AT_ONCE = 100


@dataclass(frozen=True, order=True)
class Recording:
    participant: str
    code: str
    alert_id: UUID


def recordings_of(facility: Facility, first: date, last: date) -> list[Recording]:
    """In the order of their codes, since that of their times would tell a person's story."""
    wearers = consenting(facility, Consent.Purpose.RAW_SIGNAL)
    if not wearers.exists():
        raise NothingToExport(_("Nobody's consent to raw signal is in force. Record it first."))
    periods = defaultdict[UUID | None, list[WearPeriod]](list)
    for period in WearPeriod.objects.filter(wearer__in=wearers):
        periods[period.wearer_id].append(period)
    alerts = [
        alert
        for alert in Alert.objects.filter(wearer__in=wearers, evidence__isnull=False)
        if first <= alert.occurred_at.astimezone(facility.zone).date() <= last
        and any(_is_all_from(period, alert) for period in periods[alert.wearer_id])
    ]
    if not alerts:
        raise NothingToExport(_("Nobody who has consented has an alert with a signal to export."))
    concerns(alert.wearer_id for alert in alerts if alert.wearer_id)
    people = dict(zip(periods, random_codes("P", len(periods)), strict=True))
    codes = zip(alerts, random_codes("A", len(alerts)), strict=True)
    return sorted(Recording(people[alert.wearer_id], code, alert.pk) for alert, code in codes)


def _is_all_from(period: WearPeriod, alert: Alert) -> bool:
    """Near a change of wearer, part of the signal may be of someone who has not consented."""
    doubt = REACH if alert.kind == Alert.Kind.MISSED_FALL else timedelta()
    return (
        period.band_id == alert.band_id
        and period.start <= alert.occurred_at - _BEFORE - doubt
        and (period.end is None or alert.occurred_at + _AFTER + doubt < period.end)
    )


def _with_evidence(
    recordings: list[Recording], rows: QuerySet[Evidence]
) -> Iterator[tuple[Recording, Evidence]]:
    for start in range(0, len(recordings), _AT_ONCE):
        some = recordings[start : start + _AT_ONCE]
        found = rows.in_bulk([each.alert_id for each in some])
        yield from ((each, found[each.alert_id]) for each in some if each.alert_id in found)


def _alerts(recordings: list[Recording]) -> Iterator[Block]:
    rows = Evidence.objects.defer("trace").select_related("alert__wearer", "alert__prompt")
    for each, evidence in _with_evidence(recordings, rows):
        alert, prompt = evidence.alert, getattr(evidence.alert, "prompt", None)
        # If the wearer was corrected, it was someone else who answered.
        answer = prompt.answer if prompt and prompt.wearer_id == alert.wearer_id else ""
        # A wearer's answer can close an alert too, but it is not a nurse's outcome.
        verdict = (alert.outcome, alert.injury) if alert.closed_by_id else ("", "")
        who = each.participant, alert.wearer and alert.wearer.kind
        labels = each.code, *who, alert.kind, *verdict, answer, evidence.detector
        cells = *labels, round(evidence.score, 4), evidence.placement, alert.activity_before
        yield [[None if cell == "" else cell] for cell in cells]


def _signal(recordings: list[Recording]) -> Iterator[Block]:
    for each, evidence in _with_evidence(recordings, Evidence.objects.all()):
        trace = evidence.as_trace()
        yield [each.code] * len(trace.offsets_s), trace.offsets_s, *trace.xyz_g


_ALERT = {"alert": "A random code, new in each archive."}

SIGNAL_TABLES = [
    Table(
        "alerts.csv",
        _ALERT
        | WHO
        | {
            "participant_kind": "resident or staff.",
            "kind": "fall, raised by a detector, or missed_fall, reported by a nurse.",
            "outcome": "The nurse's: fall, near_fall or false_alarm. Empty until one closes it.",
            "injury": "The nurse's: none, minor or major.",
            "answer": "The wearer's: help, fell_ok, ok, or none for silence. Empty if not asked.",
            "detector": "The detector that judged the impact.",
            "score": "Its score, from 0 to 1.",
            "placement": "wrist or waist: where the band was worn.",
            "activity_before": "What they were doing just before, model-labelled. May be empty.",
        },
        _alerts,
    ),
    Table(
        "signal.csv",
        _ALERT
        | {"offset_s": "Seconds from the impact, from about -10 to 30."}
        | {f"{axis}_g": f"Acceleration along {axis} in g, with gravity." for axis in "xyz"},
        _signal,
    ),
]
