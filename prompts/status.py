"""What a wearer's phone shows: their own question or request, and nothing about anyone."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy as _

from alerts.facts import rests_on_their_word
from alerts.models import Alert
from prompts.answers import ANSWERABLE_FOR, answers_left, is_waiting
from prompts.models import Phone, Prompt


class Stage(models.TextChoices):
    IDLE = "idle", _("If you need someone, tap the red button.")
    ASKING = "asking", _("Did you fall?")
    STAFF_ALERTED = "staff_alerted", _("Staff have been alerted.")
    STAFF_COMING = "staff_coming", _("A nurse has seen your alert.")
    CANCELLED = "cancelled", _("Good. Nobody has been called.")


_NEXT: dict[str, object] = {
    Stage.IDLE: _("Keep this page open."),
    Stage.ASKING: _("If you do not answer, staff are alerted."),
    Stage.STAFF_ALERTED: _("This page will say when a nurse has seen it."),
    Stage.STAFF_COMING: _("Wait for them to come to you."),
    Stage.CANCELLED: _("If that was a mistake, tap a button below."),
}
_STILL_CHECKED = _("Someone will still come to check on you.")


@dataclass(frozen=True)
class Status:
    stage: Stage
    buttons: list[str]
    question: UUID | None = None
    seconds_left: float | None = None
    answer: str | None = None

    @property
    def heading(self) -> str:
        return str(self.stage.label)

    @property
    def detail(self) -> str:
        is_unhurt = self.answer in (Prompt.Answer.OK, Prompt.Answer.FELL_OK)
        if is_unhurt and self.stage == Stage.STAFF_ALERTED:
            return str(_STILL_CHECKED)
        return str(_NEXT[self.stage])


def current_prompt(phone: Phone, now: datetime) -> Prompt | None:
    prompts = Prompt.objects.filter(wearer=phone.wearer_id, asked_at__gt=now - ANSWERABLE_FOR)
    return prompts.select_related("alert").first()


def status_of(phone: Phone, now: datetime) -> Status:
    prompt, request = current_prompt(phone, now), phone.help_alert
    only_help: list[str] = [Prompt.Answer.HELP]
    if prompt and prompt.alert.held_until and is_waiting(prompt, now):
        left_s = round((prompt.alert.held_until - now).total_seconds(), 1)
        return Status(Stage.ASKING, answers_left(prompt), prompt.pk, left_s)
    if request and request.state != Alert.State.CLOSED:
        return Status(_stage_of(request), only_help, answer=Prompt.Answer.HELP)
    if prompt and (prompt.alert.state != Alert.State.CLOSED or rests_on_their_word(prompt.alert)):
        answer = prompt.answer if prompt.answered_at else None
        buttons = answers_left(prompt) or only_help
        return Status(_stage_of(prompt.alert), buttons, prompt.pk, answer=answer)
    return Status(Stage.IDLE, only_help)


def _stage_of(alert: Alert) -> Stage:
    if alert.state == Alert.State.CLOSED:
        return Stage.CANCELLED
    return Stage.STAFF_COMING if alert.state == Alert.State.TAKEN else Stage.STAFF_ALERTED
