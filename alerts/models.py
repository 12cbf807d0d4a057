from datetime import datetime

import numpy as np
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from devices.models import PLACEMENTS, Band, Receiver
from motion import Placement
from motion.falls import Trace
from residents.models import FacilityRecord, Room, User, Wearer
from ui.templatetags.wording import duration

_AXES = ("x_g", "y_g", "z_g")


class Outcome(models.TextChoices):
    FALL = "fall", _("Fall")
    NEAR_FALL = "near_fall", _("Assisted or near fall")
    FALSE_ALARM = "false_alarm", _("False alarm")
    ATTENDED = "attended", _("Attended, no fall")
    RESOLVED = "resolved", _("Resolved")


class Injury(models.TextChoices):
    NONE = "none", _("No injury")
    MINOR = "minor", _("Minor injury")
    MAJOR = "major", _("Major injury")


class Sequel(models.TextChoices):
    """The values of motion.falls.Sequel."""

    UNKNOWN = "unknown", _("Not known")
    STILL = "still", _("Has not moved")
    STIRRED = "stirred", _("Lay still, then moved")
    MOVING = "moving", _("Moving")
    GOT_UP = "got_up", _("Seems to have got up")
    BAND_DROPPED = "band_dropped", _("The band may have been dropped")


class ActivityBefore(models.TextChoices):
    """The values of motion.recognition.Activity."""

    STILL = "still", _("Keeping still")
    WALKING = "walking", _("Walking")
    RUNNING = "running", _("Running")
    STAIRS = "stairs", _("On stairs")
    HAND_ACTIVITY = "hand_activity", _("Using their hands")
    POSTURE_CHANGE = "posture_change", _("Changing position")
    UNKNOWN = "unknown", _("Not known")


class Verdict(models.Model):
    outcome = models.CharField(max_length=16, choices=Outcome, blank=True)
    injury = models.CharField(max_length=16, choices=Injury, blank=True)
    note = models.TextField(blank=True)

    class Meta:
        abstract = True


_BEFOREHAND = {
    ActivityBefore.STILL.value: _("Seems to have been keeping still just before."),
    ActivityBefore.WALKING.value: _("Seems to have been walking just before."),
    ActivityBefore.RUNNING.value: _("Seems to have been running just before."),
    ActivityBefore.STAIRS.value: _("Seems to have been on stairs just before."),
    ActivityBefore.HAND_ACTIVITY.value: _("Seems to have been using their hands just before."),
    ActivityBefore.POSTURE_CHANGE.value: _(
        "Seems to have been getting up, sitting down or turning just before."
    ),
}
_AFTERWARDS = {
    Sequel.STILL.value: _("Has not moved for %(time)s."),
    Sequel.STIRRED.value: _("Lay still for %(time)s, then moved. No sign of getting up."),
    Sequel.MOVING.value: _("Moving, with no sign of getting up."),
    Sequel.GOT_UP.value: _("Seems to have got up and walked. They may still be hurt."),
    Sequel.BAND_DROPPED.value: _("The band may have been dropped. Check that they have it on."),
}


class Alert(FacilityRecord, Verdict):
    """Change one only through this package, which keeps its history and its priority."""

    class Kind(models.TextChoices):
        FALL = "fall", _("Possible fall")
        MISSED_FALL = "missed_fall", _("Missed fall")
        CALL = "call", _("Call for help")
        RECEIVER_SILENT = "receiver_silent", _("Receiver has stopped")
        RECEIVER_DEAF = "receiver_deaf", _("Receiver hears nothing")
        BAND_SILENT = "band_silent", _("Band not heard")
        LOW_BATTERY = "low_battery", _("Low battery")
        SERVICE_STALLED = "service_stalled", _("Service has stalled")
        OUTAGE = "outage", _("Outage")

    class Priority(models.IntegerChoices):
        # Lower comes first. The numbers are stored, and spaced to leave room between them.
        EMERGENCY = 10, _("Emergency")
        URGENT = 20, _("Urgent")
        SOON = 30, _("Check soon")
        LOW = 35, _("Low priority")
        REVIEW = 40, _("For review")

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        TAKEN = "taken", _("Taken")
        CLOSED = "closed", _("Closed")

    class RoomSource(models.TextChoices):
        USUAL = "usual", _("usual room")
        HEARD = "heard", _("band heard there")
        LAST_HEARD = "last_heard", _("band last heard there")
        RECEIVER = "receiver", _("the receiver's room")

    class Answer(models.TextChoices):
        """What the wearer said while the alert was theirs to settle."""

        NONE = "none"
        OK = "ok"
        FELL_OK = "fell_ok"

    # About a person's safety. The other kinds are faults of the equipment.
    CARE_KINDS = (Kind.FALL, Kind.MISSED_FALL, Kind.CALL)
    # Whose wearer and room follow from the band and the time.
    BAND_KINDS = (Kind.FALL, Kind.CALL)

    kind = models.CharField(max_length=16, choices=Kind)
    # Only alerts.urgency sets it.
    priority = models.PositiveSmallIntegerField(choices=Priority)
    state = models.CharField(max_length=16, choices=State, default=State.OPEN)
    occurred_at = models.DateTimeField()
    raised_at = models.DateTimeField(auto_now_add=True)
    # While the wearer is asked. A moment and not a state, so that nothing need run to end it.
    held_until = models.DateTimeField(null=True)
    reason = models.TextField()
    # An estimate, made once the alert is out. Empty without one. See analytics/lead_up.py.
    activity_before = models.CharField(max_length=16, choices=ActivityBefore, blank=True)
    # What came after the impact, as far as the recording goes. See motion.falls.Aftermath.
    sequel = models.CharField(max_length=16, choices=Sequel, default=Sequel.UNKNOWN)
    followed_s = models.PositiveIntegerField(default=0)
    still_s = models.PositiveIntegerField(default=0)
    # How long after it happened the site first heard of it: from a receiver, watch or phone, and
    # from a log. Then how long until a recording first showed them lying still.
    live_delay_s = models.FloatField(null=True)
    log_delay_s = models.FloatField(null=True)
    stillness_delay_s = models.FloatField(null=True)
    # Empty if they were not asked.
    answer = models.CharField(max_length=16, choices=Answer, blank=True)
    # With "I need help" on their phone.
    asked_for_help = models.BooleanField(default=False)
    last_called_at = models.DateTimeField(null=True)
    band = models.ForeignKey(Band, models.PROTECT, null=True, related_name="alerts")
    wearer = models.ForeignKey(Wearer, models.PROTECT, null=True, related_name="alerts")
    receiver = models.ForeignKey(Receiver, models.PROTECT, null=True, related_name="alerts")
    # What it is about, where that is no wearer, registered band or receiver.
    subject = models.CharField(max_length=200, blank=True)
    # Where it happened, as far as is known.
    room = models.ForeignKey(Room, models.PROTECT, null=True, related_name="+")
    room_source = models.CharField(max_length=16, choices=RoomSource, blank=True)
    # Where they are now, while the alert is unclosed and that is another room.
    current_room = models.ForeignKey(Room, models.PROTECT, null=True, related_name="+")
    # When the room to go to last changed, so that those told of another can be told again.
    redirected_at = models.DateTimeField(null=True)
    taken_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    taken_at = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-occurred_at", "id"]
        indexes = [
            models.Index(fields=["facility", "state", "occurred_at"]),
            models.Index(fields=["band", "occurred_at"]),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.who}"

    @property
    def who(self) -> str:
        if self.wearer:
            return str(self.wearer)
        if self.band and self.is_fault:
            return str(self.band)
        if self.band:
            return gettext("Unknown wearer of %(band)s") % {"band": self.band}
        return self.subject or str(self.receiver)

    @property
    def is_fault(self) -> bool:
        return self.kind not in self.CARE_KINDS

    @property
    def latest_at(self) -> datetime:
        """When it happened, or they last called."""
        return self.last_called_at or self.occurred_at

    @property
    def outcomes(self) -> list[Outcome]:
        """What it can be closed as."""
        if self.is_fault:
            return [Outcome.RESOLVED]
        of_falls = [Outcome.FALL, Outcome.NEAR_FALL, Outcome.FALSE_ALARM]
        return [Outcome.ATTENDED, *of_falls] if self.kind == self.Kind.CALL else of_falls

    @property
    def where(self) -> str:
        """Where to go comes first, since a notification may be cut short."""
        then = f"{self.room} ({self.get_room_source_display()})" if self.room else ""
        if not self.current_room:
            return then or gettext("Room not known")
        words = gettext("Now in %(now)s, was in %(then)s") if then else gettext("Now in %(now)s")
        return words % {"now": self.current_room, "then": then}

    @property
    def beforehand(self) -> str:
        """Empty where the recording does not tell."""
        return str(_BEFOREHAND.get(self.activity_before, ""))

    @property
    def afterwards(self) -> str:
        """Empty where the recording does not tell."""
        words = _AFTERWARDS.get(self.sequel, "")
        is_over = self.priority == self.Priority.REVIEW or self.state == self.State.CLOSED
        if self.sequel == Sequel.STILL and is_over:
            words = _("Did not move for %(time)s.")
        return str(words) % {"time": duration(self.still_s)}

    @property
    def priority_name(self) -> str:
        return self.Priority(self.priority).name.lower()


class Evidence(models.Model):
    """What the detector saw. Apart from the alert, so that the queue does not load it."""

    alert = models.OneToOneField(Alert, models.CASCADE, primary_key=True, related_name="evidence")
    detector = models.CharField(max_length=32)
    detector_version = models.CharField(max_length=32)
    # Where the band was worn. It is corrected with the log, even if the detector then sees no fall.
    placement = models.CharField(max_length=8, choices=PLACEMENTS, default=Placement.WRIST.value)
    # Of the signal as it was judged. None where no time passes between its samples.
    rate_hz = models.FloatField(null=True)
    score = models.FloatField()
    peak_g = models.FloatField()
    # Four lists of one length: "offset_s" from the impact, "x_g", "y_g" and "z_g".
    trace = models.JSONField()
    # Goes up whenever the activity before the impact has to be estimated again.
    revision = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return f"{self.detector} {self.score:.2f}"

    def as_trace(self) -> Trace:
        axes = [self.trace[axis] for axis in _AXES]
        return Trace(np.array(self.trace["offset_s"], dtype=float), np.array(axes, dtype=float))

    def keep(self, trace: Trace) -> None:
        axes = dict(zip(_AXES, trace.xyz_g.round(5).tolist(), strict=True))
        self.trace = {"offset_s": trace.offsets_s.round(6).tolist(), **axes}


class AlertEvent(Verdict):
    """One line of an alert's history. Only ever added."""

    class Kind(models.TextChoices):
        RAISED = "raised", _("Raised")
        TAKEN = "taken", _("Taken")
        HANDED_BACK = "handed_back", _("Handed back")
        CLOSED = "closed", _("Closed")
        AMENDED = "amended", _("Amended")
        CORRECTED = "corrected", _("Corrected")
        ROOM_CORRECTED = "room_corrected", _("Room corrected")
        FOLLOWED = "followed", _("After the impact")
        REPORTED = "reported", _("Recorded")
        REPEATED = "repeated", _("Called again")
        ANSWERED = "answered", _("The wearer was asked")
        CAME_BACK = "came_back", _("Came back")
        CLEARED = "cleared", _("Cleared itself")

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="history")
    kind = models.CharField(max_length=16, choices=Kind)
    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.get_kind_display()


class Heartbeat(models.Model):
    """When a background service last showed that it works."""

    service = models.CharField(max_length=32, primary_key=True)
    seen_at = models.DateTimeField()
    # Of a service that only one process may run: the process that does.
    holder = models.UUIDField(null=True)

    def __str__(self) -> str:
        return self.service
