"""Answers that are kept for a band, so that its next log need not ask.

An answer only ever stands in for a question that the reader has asked, of a log with the same
layout. Call what writes inside `facility.locked()`.
"""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet

from analytics import jobs
from analytics.clues import written_date
from analytics.details import FIELD_OF, Details
from analytics.models import RememberedAnswer
from devices.models import BandLog
from motion import Analysis

# Not the start, which is each recording's own.
_KEPT = ("columns", "date_order", "rate", "units")
_SAME_GRAVITY, _SAME_RATE = 0.15, 0.02
# Logs are usually uploaded this soon after they were recorded.
_LATELY = timedelta(days=14)
_ZONES_APART = timedelta(days=1)


def recall(log: BandLog, detail: str) -> Any:
    """The band's answer, if it suits this log and nobody has answered for the log itself."""
    if not log.layout or FIELD_OF[detail] in Details.of(log).stated():
        return None
    answer = _for_layout(log).filter(detail=detail).select_related("log").first()
    return answer.value if answer and _suits(answer, log) else None


def learn(log: BandLog, analysis: Analysis) -> None:
    """Keep the answers that this reading bears out, and pass them to logs that wait for them."""
    if not log.layout or analysis.clock_doubt:
        return
    _drop_contradicted_order(log, analysis)
    given = Details.of(log).stated()
    learnt = [d for d in log.untried_details if _is_borne_out(d, log, analysis)]
    for detail in learnt:
        RememberedAnswer.objects.update_or_create(
            facility=log.facility,
            band=log.band,
            layout=log.layout,
            detail=detail,
            defaults={"value": given[FIELD_OF[detail]], "log": log},
        )
    if log.untried_details:
        BandLog.objects.filter(pk=log.pk).update(untried_details=[])
    for other in _alike(log).filter(missing_detail__in=learnt):
        if recall(other, other.missing_detail):
            jobs.queue(other)


def newly_stated(details: Details, before: Details) -> list[str]:
    """Only these are learnt, so that reading an old log again brings back no old answer."""
    new, old = details.stated(), before.stated()
    return [d for d in _KEPT if FIELD_OF[d] in new and new[FIELD_OF[d]] != old.get(FIELD_OF[d])]


def after_correction(log: BandLog, details: Details, *, is_moved: bool) -> dict[str, object]:
    """Forget what a log taught and now takes back. Returns its fields to go with `details`."""
    before, stated = Details() if is_moved else Details.of(log), details.stated()
    changed = newly_stated(details, before)
    unchanged = [d for d in _KEPT if FIELD_OF[d] in stated and d not in changed]
    log.taught_answers.exclude(detail__in=unchanged).delete()
    # Other columns are other values, of which the rest may not be true.
    is_anew = is_moved or details.columns != before.columns
    borrowed = {} if is_anew else log.remembered_details
    return {
        "untried_details": changed + [d for d in unchanged if d in log.untried_details],
        "remembered_details": {name: v for name, v in borrowed.items() if name not in stated},
    }


def read_alike(log: BandLog, detail: str) -> list[BandLog]:
    """The band's other logs that have the same layout and the same answer."""
    name = FIELD_OF[detail]
    value = getattr(Details.in_force(log), name)
    if detail not in _KEPT or not value or not log.layout:
        return []
    others = _alike(log).defer("preview")
    return [other for other in others if getattr(Details.in_force(other), name) == value]


def _for_layout(log: BandLog) -> QuerySet[RememberedAnswer]:
    return RememberedAnswer.objects.filter(band=log.band_id, layout=log.layout)


def _alike(log: BandLog) -> QuerySet[BandLog]:
    return (
        BandLog.objects.filter(band=log.band_id, layout=log.layout)
        .exclude(pk=log.pk)
        .exclude(file="")
    )


def _suits(answer: RememberedAnswer, log: BandLog) -> bool:
    if answer.detail == "units":
        return _is_near(log.gravity_reading, answer.log.gravity_reading, _SAME_GRAVITY)
    if answer.detail == "date_order":
        return _is_likely_order(answer.value, log)
    return True


def _is_likely_order(order: str, log: BandLog) -> bool:
    """Not if it dates the log after its upload, or long before where another order does not."""
    written = written_date(log)
    if not written or order not in written.meanings:
        return False
    uploaded = log.uploaded_at.astimezone(log.facility.zone).date()
    ages = {each: uploaded - day for each, day in written.meanings.items()}
    recent = [each for each, age in ages.items() if -_ZONES_APART <= age <= _LATELY]
    return order in recent if recent else ages[order] > _LATELY


def _is_borne_out(detail: str, log: BandLog, analysis: Analysis) -> bool:
    """An answer that the reading did not need proves nothing about the next log."""
    if detail == "rate":
        return _is_near(analysis.rate_hz, log.given_rate_hz, _SAME_RATE)
    if detail == "units":
        return log.gravity_reading is not None
    if detail == "date_order":
        return log.given_date_order in _orders_shown(log, analysis)
    return True


def _drop_contradicted_order(log: BandLog, analysis: Analysis) -> None:
    # A log that shows its own order, such as 25/03, outranks what was said of an earlier one.
    if not Details.in_force(log).date_order and (shown := _orders_shown(log, analysis)):
        for answer in _for_layout(log).filter(detail="date_order"):
            if answer.value not in shown:
                answer.delete()


def _orders_shown(log: BandLog, analysis: Analysis) -> list[str]:
    """Those under which the log's first written date lies within the time that was read."""
    written = written_date(log)
    if not written or not analysis.start:
        return []
    first = analysis.start.date() - _ZONES_APART
    last = (analysis.start + timedelta(seconds=analysis.duration_s)).date() + _ZONES_APART
    return [order for order, day in written.meanings.items() if first <= day <= last]


def _is_near(value: float | None, other: float | None, share: float) -> bool:
    return bool(value and other and abs(value / other - 1) <= share)
