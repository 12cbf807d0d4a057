"""The button "I need help", which works whether or not anything was asked."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import triage
from alerts.models import Alert, AlertEvent
from alerts.raising import attribute, open_alert
from devices.models import WearPeriod
from prompts.answers import record_answer
from prompts.models import Phone, Prompt
from prompts.status import current_prompt

# Taps closer together than this are one request.
_SAME_REQUEST = timedelta(minutes=1)
# After this they may be in another room, and the first request forgotten.
_NEW_REQUEST = timedelta(minutes=15)
_ON_THE_WAY = timedelta(minutes=2)


@transaction.atomic
def ask_for_help(phone: Phone) -> None:
    """Raises Phone.DoesNotExist if the link has just been revoked."""
    phone.refresh_from_db(from_queryset=Phone.objects.select_for_update())
    now = timezone.now()
    alert = _answered_fall(phone, now) or _repeated(phone, now) or _new_call(phone, now)
    phone.help_alert = alert
    phone.save(update_fields=["help_alert"])


def _answered_fall(phone: Phone, now: datetime) -> Alert | None:
    prompt = current_prompt(phone, now)
    if prompt is None or prompt.answer == Prompt.Answer.HELP:
        return None
    record_answer(prompt, Prompt.Answer.HELP)
    alert = prompt.alert
    is_of_use = alert.state != Alert.State.CLOSED and alert.wearer_id == phone.wearer_id
    return alert if is_of_use else None


def _repeated(phone: Phone, now: datetime) -> Alert | None:
    """The request that staff have not closed yet, from this phone or from the band's button."""
    theirs = Alert.objects.filter(wearer=phone.wearer_id).exclude(state=Alert.State.CLOSED)
    requests = theirs.filter(Q(pk=phone.help_alert_id) | Q(kind=Alert.Kind.CALL))
    requests = requests.filter(occurred_at__gt=now - _NEW_REQUEST)
    alert = requests.select_for_update(no_key=True).first()
    if alert is None:
        return None
    is_recent = alert.history.filter(at__gt=now - _SAME_REQUEST).exists()
    if not is_recent or alert.priority != Alert.Priority.EMERGENCY:
        event = AlertEvent(kind=AlertEvent.Kind.REPEATED, note=_tapped())
        triage.step(alert, Q(), {"priority": Alert.Priority.EMERGENCY}, event)
    if alert.taken_at and now - alert.taken_at > _ON_THE_WAY:
        triage.bring_back(alert, _("They are still asking for help."))
    return alert


def _new_call(phone: Phone, now: datetime) -> Alert:
    wearer = phone.wearer
    period = WearPeriod.objects.filter(wearer=wearer).at(now).first()
    alert = Alert(
        facility_id=phone.facility_id,
        kind=Alert.Kind.CALL,
        priority=Alert.Priority.EMERGENCY,
        occurred_at=now,
        reason=_tapped(),
        band=period.band if period else None,
    )
    attribute(alert)
    if period is None:
        alert.wearer, alert.room_id = wearer, wearer.room_id
        alert.room_source = Alert.RoomSource.USUAL if wearer.room_id else ""
    open_alert(alert)
    return alert


def _tapped() -> str:
    return _("They tapped “I need help” on their phone.")
