"""From an empty site to a live band that someone answers for. Each step ticks itself."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from devices.models import Band, Receiver, WearPeriod
from escalation.models import Contact
from receiving.models import UnknownBand
from residents.access import Access
from residents.models import Role, RoleGrant, Room, Wearer


@dataclass(frozen=True)
class Step:
    label: str
    hint: str
    url: str
    is_done: bool


def steps_for(access: Access) -> list[Step]:
    return [*_building(access), *_first_band(access), *_staff(access)]


def first_undone(steps: list[Step]) -> Step | None:
    return next((step for step in steps if not step.is_done), None)


def _building(access: Access) -> list[Step]:
    receivers = access.own(Receiver).filter(archived=False)
    receiver = receivers.first()
    # A watch posts by itself.
    has_watch = access.own(Band).filter(archived=False, token__isnull=False).exists()
    return [
        Step(
            _("Add a room"),
            _("Alerts say which room to go to."),
            reverse("add-room"),
            access.own(Room).filter(archived=False).exists(),
        ),
        Step(
            _("Add a resident"),
            _("One is enough for now. The rest can be imported later."),
            reverse("add-wearer"),
            access.own(Wearer).filter(archived=False).exists(),
        ),
        Step(
            _("Add a receiver"),
            _("It hears the bands in its room. A watch that streams needs none."),
            reverse("add-receiver"),
            has_watch or receiver is not None,
        ),
        Step(
            _("Connect the receiver"),
            _("Create its token, and give that to the RockBox. This ticks when it first posts."),
            reverse("receiver", args=[receiver.pk]) if receiver else reverse("receivers"),
            has_watch or receivers.filter(status__isnull=False).exists(),
        ),
    ]


def _first_band(access: Access) -> list[Step]:
    band = access.own(Band).filter(archived=False).first()
    worn = access.own(WearPeriod).filter(end=None)
    return [
        Step(
            _("Register a band"),
            _("Hold it to the receiver and pick it from those heard, or type its address."),
            reverse("unknown-bands" if access.own(UnknownBand).exists() else "add-band"),
            band is not None,
        ),
        Step(
            _("Give the band to the resident"),
            _("From then on, its data and alerts are theirs."),
            reverse("hand-over", args=[band.pk]) if band else reverse("bands"),
            worn.exists(),
        ),
        Step(
            _("Hear the band live"),
            _("Keep it near the receiver. This ticks within seconds."),
            reverse("bands"),
            worn.filter(band__status__isnull=False).exists(),
        ),
    ]


def _staff(access: Access) -> list[Step]:
    return [
        Step(
            _("Add a nurse"),
            _("Only a nurse's screen rings for a fall."),
            reverse("add-user"),
            access.own(RoleGrant).filter(role=Role.NURSE, user__is_active=True).exists(),
        ),
        Step(
            _("Say who is told of an alert"),
            _("So that a fall reaches someone when no screen is in sight."),
            reverse("escalation"),
            access.own(Contact).filter(archived=False, steps__isnull=False).exists(),
        ),
    ]
