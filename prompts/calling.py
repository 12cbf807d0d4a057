"""The button "I need help", which works whether or not anything was asked."""

from contextlib import nullcontext
from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import calls, rooms
from alerts.isolation import optional
from alerts.models import Alert
from devices.models import Band, WearPeriod
from prompts.answers import record_answer
from prompts.models import Phone, Prompt
from prompts.status import current_prompt


@transaction.atomic
def ask_for_help(phone: Phone) -> None:
    """Raises Phone.DoesNotExist if the link has just been revoked."""
    phone.refresh_from_db(from_queryset=Phone.objects.select_for_update())
    now = timezone.now()
    period = WearPeriod.objects.filter(wearer=phone.wearer_id).at(now).first()
    band = period.band if period else None
    with band.locked() if band else nullcontext():
        fall = None
        with optional("the answer to its question", f"from phone {phone.pk}"):
            fall = _answered_fall(phone, now)
        phone.help_alert = fall or calls.call(_tap(phone, band, now), also=phone.help_alert)
    phone.save(update_fields=["help_alert"])


def _answered_fall(phone: Phone, now: datetime) -> Alert | None:
    prompt = current_prompt(phone, now)
    if prompt is None or prompt.answer == Prompt.Answer.HELP:
        return None
    record_answer(prompt, Prompt.Answer.HELP)
    alert = prompt.alert
    is_of_use = alert.state != Alert.State.CLOSED and alert.wearer_id == phone.wearer_id
    return alert if is_of_use else None


def _tap(phone: Phone, band: Band | None, now: datetime) -> Alert:
    tap = Alert(
        facility_id=phone.facility_id,
        kind=Alert.Kind.CALL,
        occurred_at=now,
        reason=_("They tapped “I need help” on their phone."),
        band=band,
        wearer=phone.wearer,
        live_delay_s=0,
        asked_for_help=True,
    )
    rooms.locate(tap)
    return tap
