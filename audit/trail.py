"""Adding to the trail. A request gets its entry by itself: see audit/middleware.py."""

import hashlib
from collections.abc import Collection, Iterable
from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone

from audit import reach
from audit.models import Entry, Member
from residents.api.auth import is_for_api
from residents.models import Facility, User

Kind = Entry.Kind
# For so long, seeing the same people by the same route again adds no entry.
SAME_VIEW = timedelta(minutes=15)


def note(
    facility: Facility, user: User | None, kind: Kind, wearer_ids: Iterable[UUID], route: str = ""
) -> None:
    """Add an entry now, in the caller's transaction.

    In a request it takes the place of the automatic one. A command gives its name as `route`.
    """
    if under_way := reach.current.get():
        entry = entry_for(under_way.request, facility, user, kind)
        under_way.is_noted = True
    elif route:
        entry = Entry(facility=facility, user=user, kind=kind, at=timezone.now())
        entry.channel = Entry.Channel.COMMAND
    else:
        raise ValueError("Outside a request, give the command's name as the route.")
    entry.route = route or entry.route
    store(entry, set(wearer_ids))


def concerns(wearer_ids: Iterable[UUID]) -> None:
    """Say whom this request is about, where that is not everyone whose record it reads."""
    if under_way := reach.current.get():
        under_way.stated = {(reach.themselves, (each,)) for each in wearer_ids}


def entry_for(request: HttpRequest, facility: Facility, user: User | None, kind: Kind) -> Entry:
    match = request.resolver_match
    return Entry(
        facility=facility,
        user=user,
        kind=kind,
        at=timezone.now(),
        channel=Entry.Channel.API if is_for_api(request) else Entry.Channel.PAGE,
        route=(match.url_name or match.route) if match else "",
    )


def store(entry: Entry, wearer_ids: Collection[UUID]) -> None:
    if not wearer_ids:
        return
    digest = hashlib.sha256(b"".join(sorted(each.bytes for each in wearer_ids))).digest()
    entry.group = UUID(bytes=digest[:16])
    if entry.kind == Kind.VIEWED and _is_repeat(entry):
        return
    is_new_group = not Member.objects.filter(group=entry.group).exists()
    with transaction.atomic():
        if is_new_group:
            # In one order, so that two requests with the same new group cannot deadlock.
            members = [Member(group=entry.group, wearer_id=each) for each in sorted(wearer_ids)]
            Member.objects.bulk_create(members, ignore_conflicts=True)
        Entry.objects.bulk_create([entry])


def _is_repeat(entry: Entry) -> bool:
    same = {name: getattr(entry, name) for name in ("user_id", "kind", "route", "group")}
    return Entry.objects.filter(**same, at__gt=entry.at - SAME_VIEW, at__lte=entry.at).exists()
