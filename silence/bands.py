"""Worn bands that are not heard during care hours, or whose battery is low."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from uuid import UUID

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Alert
from alerts.raising import attribute
from devices.models import Band, Receiver, WearPeriod
from residents.models import Wearer
from silence.cover import Cover
from silence.findings import Crowd, Finding, State, state_after
from silence.hours import care_began
from silence.ledger import Ledger
from silence.models import Fault, Limits
from silence.wording import listed

# Generous, since a watch may send only once a minute.
_HEARD_LATELY = timedelta(minutes=2)
_TOGETHER = timedelta(minutes=2)
_MANY = 5
# A battery's reading wanders with the temperature and the load.
_CHARGED_BY_PERCENT = 10
_READING_LASTS = timedelta(hours=1)


@dataclass(frozen=True)
class Worn:
    """A band that someone has on, and that has been heard live at some time."""

    period_id: UUID
    facility_id: UUID
    band_id: UUID
    label: str
    mac: str
    worn_since: datetime
    wearer_kind: str
    heard_at: datetime
    battery_percent: int | None
    token_id: UUID | None
    heard_by: UUID | None


def worn_bands() -> list[Worn]:
    periods = WearPeriod.objects.filter(
        end=None, band__archived=False, wearer__archived=False, band__status__isnull=False
    )
    rows = periods.order_by().values_list(
        *("pk", "facility", "band", "band__label", "band__mac", "start", "wearer__kind"),
        *("band__status__heard_at", "band__status__battery_percent", "band__token"),
        "band__presence__receiver",
    )
    return [Worn(*row) for row in rows]


def check_bands(
    ledger: Ledger,
    bands: Sequence[Worn],
    receivers: Sequence[Receiver],
    limits: Limits,
    since: datetime,
) -> None:
    """`since` is when the site began to listen. Check the receivers first."""
    now, allowed = ledger.now, timedelta(minutes=limits.band_silence_min)
    bands = [band for band in bands if receivers or band.token_id]
    began = care_began(limits.care_hours, ledger.facility.zone, now)
    cover, lasting = Cover.of(ledger, receivers, allowed), ledger.lasting(Fault.Kind.BAND_SILENT)
    found = {}
    for band in (band for band in bands if band.wearer_kind == Wearer.Kind.RESIDENT):
        key, finding = str(band.period_id), _silence(band, limits, began, since, now)
        is_new = finding.state in (State.BAD, State.FADING) and key not in lasting
        if is_new and cover.explains(band.heard_at, band.heard_by, streams=bool(band.token_id)):
            finding = replace(finding, state=State.UNSURE)
        found[key] = finding
    crowd = Crowd(Alert.Kind.BAND_SILENT, _MANY, _TOGETHER, _many_words, _so_many)
    ledger.settle(Fault.Kind.BAND_SILENT, found, crowd)
    batteries = {str(band.period_id): _battery(band, limits, now) for band in bands}
    ledger.settle(Fault.Kind.LOW_BATTERY, batteries)


def _silence(
    band: Worn, limits: Limits, began: datetime | None, since: datetime, now: datetime
) -> Finding:
    allowed = timedelta(minutes=limits.band_silence_min)
    start = max(band.heard_at, band.worn_since, since, began or since)
    if now - band.heard_at < _HEARD_LATELY:
        state = State.WELL
    elif began is None:
        state = State.OFF_DUTY
    elif limits.waits_for_arrival and band.heard_at < began:
        state = State.UNSURE
    else:
        state = state_after(now - start, fading=allowed - _TOGETHER, bad=allowed)
    return Finding(state, start, band.label or band.mac, partial(_silent_alert, band, start, now))


def _battery(band: Worn, limits: Limits, now: datetime) -> Finding:
    percent, state = band.battery_percent, State.UNSURE
    if percent is not None and now - band.heard_at < _READING_LASTS:
        if percent <= limits.low_battery_percent:
            state = State.BAD
        elif percent >= limits.low_battery_percent + _CHARGED_BY_PERCENT:
            state = State.WELL
    return Finding(state, now, band.label or band.mac, partial(_battery_alert, band, now))


def _silent_alert(band: Worn, since: datetime, now: datetime) -> Alert:
    reason = _(
        "A fall or a call would not be heard. Find them, and check that the band is on and "
        "charged. If they are away, close this: it stays closed until the band has been back."
    )
    alert = _alert(band, Alert.Kind.BAND_SILENT, reason, now)
    alert.occurred_at = since
    return alert


def _battery_alert(band: Worn, now: datetime) -> Alert:
    reason = _("The battery of band %(band)s is down to %(percent)d%%. Charge it or swap the band.")
    values = {"band": band.label or band.mac, "percent": band.battery_percent}
    return _alert(band, Alert.Kind.LOW_BATTERY, reason % values, now)


def _alert(band: Worn, kind: str, reason: str, now: datetime) -> Alert:
    alert = Alert(kind=kind, band=Band.objects.get(pk=band.band_id), occurred_at=now, reason=reason)
    attribute(alert)
    return alert


def _many_words(names: Sequence[str]) -> tuple[str, str]:
    reason = _(
        "They fell silent together. Unless their wearers are away, check on them in person and "
        "have the receivers and the Wi-Fi checked. Silent: %s."
    )
    return _so_many(len(names)), reason % listed(names)


def _so_many(count: int) -> str:
    return ngettext("%d band", "%d bands", count) % count
