"""Leaves a mark when a device's or a phone's post fails, whatever the error."""

import logging
import time

from django.http import HttpRequest
from django.urls import Resolver404, resolve
from rest_framework.exceptions import ParseError

from carecenter.status import unstored
from carecenter.status.unstored import HELP, UNEXAMINED, Mark
from devices.tokens import read_post
from prompts.models import Prompt
from receiving.api import BatchSerializer
from receiving.packets import read_packets
from residents.accounts import digest_of
from residents.api.auth import bearer_of
from residents.api.protocol import lenient_json

logger = logging.getLogger(__name__)

_BATCHES, _ANSWERS = "api-receiver-batches", "api-prompt-answer"
_ROUTES = {_BATCHES, _ANSWERS, "api-band-chunks", "api-band-sensor-logger"}
# While the database is down, no token can be checked, so anyone could leave marks.
_MOST_MARKS, _MOST_OF_A_POST = 2000, 100


def note_failure(request: HttpRequest) -> None:
    if request.method != "POST" or not (secret := bearer_of(request)):
        return
    if (route := _route_of(request)) not in _ROUTES:
        return
    if getattr(request, "auth", None) is None and len(unstored.pending()) >= _MOST_MARKS:
        return
    sender = digest_of(secret)
    marks = [Mark(sender, UNEXAMINED, int(time.time()))]
    try:
        if route == _BATCHES:
            marks = _events_in(request, sender)
        elif route == _ANSWERS:
            marks = _help_in(request, sender)
    except ParseError:
        return  # it would have been refused
    except Exception:
        logger.exception("A post that failed could not be read either.")
    unstored.add(marks)


def _route_of(request: HttpRequest) -> str | None:
    """A middleware can fail before the request has been resolved."""
    try:
        return resolve(request.path_info).url_name
    except Resolver404:
        return None


def _events_in(request: HttpRequest, sender: str) -> list[Mark]:
    post = read_post(request)
    batch = BatchSerializer(data=lenient_json(post.body))
    if not batch.is_valid():
        return []
    clock_error_s = post.received_s - batch.validated_data["sent_at"]
    events = read_packets(batch.validated_data["packets"], clock_error_s, post.received_s).events
    distinct = {event[:3]: event for event in sorted(events, key=lambda event: event.time_s)}
    latest = list(distinct.values())[-_MOST_OF_A_POST:]
    return [
        Mark(sender, each.kind, int(each.time_s), each.mac, each.number, round(each.nearness_db))
        for each in latest
    ]


def _help_in(request: HttpRequest, sender: str) -> list[Mark]:
    """Any other answer can be lost safely, since the alert then rings."""
    said = lenient_json(request.body)
    is_help = isinstance(said, dict) and said.get("answer") == Prompt.Answer.HELP
    return [Mark(sender, HELP, int(time.time()))] if is_help else []
