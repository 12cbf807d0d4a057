"""Sending a contact's deliveries, one message at a time, and recording each attempt."""

import logging
from datetime import datetime, timedelta
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from escalation import paging, transport
from escalation.addresses import Service, service_at
from escalation.causes import Cause, Failure, Result
from escalation.ladder import is_waiting
from escalation.messages import message_for, trial_message
from escalation.models import Attempt, Contact, Delivery, Policy

logger = logging.getLogger(__name__)

# More than this, as after a long stop, go in one message.
_MOST_SINGLY = 3
_LEASE = timedelta(seconds=transport.TIME_LIMIT_S + 10)
_FIRST_RETRY_S, _LONGEST_RETRY_S, _LONGEST_FAULT_RETRY_S = 5, 120, 1800

_Status = Delivery.Status


def unclaimed(now: datetime) -> QuerySet[Delivery]:
    is_free = Q(leased_until=None) | Q(leased_until__lte=now)
    return Delivery.objects.filter(is_free, status=_Status.PENDING).order_by()


def send_due(contact_id: UUID) -> None:
    """Each delivery is tried at most once, so that this ends however slow the server is."""
    tried: set[UUID] = set()
    while batch := _next_batch(contact_id, tried):
        try:
            # Before the claim, since loading Apprise takes a moment in which a nurse may act.
            service = service_at(batch[0].contact.secret_url)
        except ValidationError:
            service = None
        if service and paging.opens_incidents(service):
            # Each alert is an incident of its own, so none go in a list.
            batch = [next((each for each in batch if each.due_at <= timezone.now()), batch[0])]
        tried.update(delivery.pk for delivery in batch)
        _send(batch, service)


def send_trial(contact: Contact) -> Result:
    try:
        service = service_at(contact.secret_url)
    except ValidationError:
        result = _unusable(contact)
    else:
        result = transport.send(service, trial_message(Policy.of(contact.facility)))
    _note_result(contact, result)
    return result


def _next_batch(contact_id: UUID, tried: set[UUID]) -> list[Delivery]:
    now = timezone.now()
    related = ["alert__wearer", "alert__band", "alert__receiver", "alert__room", "alert__facility"]
    pending = (
        unclaimed(now)
        .filter(contact=contact_id)
        .select_related(*related, "alert__current_room", "contact__facility__escalation_policy")
        .order_by("alert__priority", "alert__occurred_at")
    )
    untried = [each for each in pending if each.pk not in tried]
    first = next((each for each in untried if each.due_at <= now), None)
    if first is None:
        return []
    # A fall is never buried in a list of faults. Those that wait for a retry come along.
    alike = [each for each in untried if each.alert.is_fault == first.alert.is_fault]
    return alike if len(alike) > _MOST_SINGLY else [first]


def _send(batch: list[Delivery], service: Service | None) -> None:
    contact = batch[0].contact
    attempts = _claim(batch)
    if not attempts:
        return
    if service is None:
        result = _unusable(contact)
    else:
        deliveries = [attempt.delivery for attempt in attempts]
        message = message_for(deliveries, Policy.of(contact.facility), timezone.now())
        result = transport.send(service, message)
    with transaction.atomic():
        _note_result(contact, result)
        for attempt in attempts:
            _record(attempt, result)


@transaction.atomic
def _claim(batch: list[Delivery]) -> list[Attempt]:
    """Lease those that nobody else has tried meanwhile, and whose alert is waiting still."""
    now, attempts = timezone.now(), []
    for delivery in sorted(batch, key=lambda each: each.pk):  # one order, against deadlock
        same = unclaimed(now).filter(pk=delivery.pk, tries=delivery.tries)
        # The message says where they are as of `now`, which the ladder goes by to tell again.
        rooms = ["room", "room_source", "current_room"]
        delivery.alert.refresh_from_db(fields=["state", "priority", "held_until", *rooms])
        if delivery.contact.archived or not is_waiting(delivery.alert, now):
            same.update(status=_Status.CANCELLED)
        elif same.update(leased_until=now + _LEASE, tries=delivery.tries + 1):
            delivery.tries += 1
            attempts.append(delivery.attempts.create(at=now))
    return sorted(attempts, key=lambda attempt: batch.index(attempt.delivery))


def _record(attempt: Attempt, result: Result) -> None:
    delivery = attempt.delivery
    row = Delivery.objects.filter(pk=delivery.pk)
    if result.went_out:
        # Also if it was cancelled on the way: it did go out.
        sent_at = max(attempt.at, delivery.created_at)
        row.update(status=_Status.SENT, sent_at=sent_at, confirmed=result.is_confirmed)
    else:
        longest_s = _LONGEST_FAULT_RETRY_S if delivery.alert.is_fault else _LONGEST_RETRY_S
        wait = timedelta(seconds=min(_FIRST_RETRY_S * 2 ** (delivery.tries - 1), longest_s))
        row.filter(tries=delivery.tries).update(due_at=timezone.now() + wait, leased_until=None)
    failure = result.failure
    attempt.cause, attempt.code = (failure.cause, failure.code) if failure else ("", None)
    attempt.save(update_fields=["cause", "code"])


def _unusable(contact: Contact) -> Result:
    if not contact.is_locked:
        return Result(Failure(Cause.BAD_ADDRESS))
    logger.error("The secret key cannot open the address of contact %s.", contact.pk)
    return Result(Failure(Cause.LOCKED))


@transaction.atomic
def _note_result(contact: Contact, result: Result) -> None:
    # The old address's result says nothing of a new one. Sealed text cannot be compared in SQL.
    row = Contact.objects.filter(pk=contact.pk)
    if contact.secret_url in row.select_for_update(no_key=True).values_list(
        "secret_url", flat=True
    ):
        cause = result.failure.cause if result.failure else ""
        row.update(tried_at=timezone.now(), last_cause=cause, last_confirmed=result.is_confirmed)
