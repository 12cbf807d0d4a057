from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models import Alert
from escalation.causes import Cause
from residents.models import Facility, FacilityRecord, Registered
from residents.sealing import SealedField, Unreadable
from ui.templatetags.wording import duration

LONGEST_WAIT_MINUTES = 24 * 60

_MINUTES = [MinValueValidator(1), MaxValueValidator(LONGEST_WAIT_MINUTES)]


class Policy(models.Model):
    """A facility that has none gets the defaults."""

    facility = models.OneToOneField(
        Facility, models.CASCADE, primary_key=True, related_name="escalation_policy"
    )
    repeat_minutes = models.PositiveSmallIntegerField(
        _("Minutes between repeats of the last step"), default=5, validators=_MINUTES
    )
    come_back_minutes = models.PositiveSmallIntegerField(
        _("Minutes until a taken alert comes back"),
        default=15,
        null=True,
        blank=True,
        validators=_MINUTES,
        help_text=_("If it has not been closed by then. Leave empty for never."),
    )
    with_names = models.BooleanField(
        _("Messages and notifications may carry names"),
        default=False,
        help_text=_("They pass through other companies' servers, and show on locked screens."),
    )
    site_url = models.CharField(
        _("Address of this site"),
        max_length=200,
        help_text=_("For the link in each message. It must open on the phones of those told."),
    )

    def __str__(self) -> str:
        return str(self.facility)

    @classmethod
    def of(cls, facility: Facility) -> "Policy":
        return getattr(facility, "escalation_policy", None) or cls(facility_id=facility.pk)


class Contact(Registered):
    name = models.CharField(
        _("Name"), max_length=100, help_text=_("Such as: Night phone, east wing.")
    )
    # An Apprise URL, which holds passwords. Emptied when the contact is removed.
    secret_url = SealedField(editable=False)
    service = models.CharField(max_length=100, editable=False)
    hears_of_faults = models.BooleanField(
        _("Tell of equipment faults"),
        default=False,
        help_text=_("One message for each, such as a low battery or a receiver that has stopped."),
    )
    # The last message or test, since the address was set.
    tried_at = models.DateTimeField(null=True, editable=False)
    last_cause = models.CharField(max_length=16, choices=Cause, blank=True, editable=False)
    last_confirmed = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_locked(self) -> bool:
        """Its address was sealed with a key that the site no longer has."""
        return isinstance(self.secret_url, Unreadable)


class Step(FacilityRecord):
    """Who is told once an alert has waited this long."""

    after_s = models.PositiveIntegerField()
    contacts = models.ManyToManyField(Contact, related_name="steps")

    class Meta:
        ordering = ["after_s"]
        constraints = [models.UniqueConstraint(fields=["facility", "after_s"], name="step_once")]

    def __str__(self) -> str:
        if not self.after_s:
            return gettext("At once")
        return gettext("After %(time)s") % {"time": duration(self.after_s)}


class Watch(models.Model):
    """An alert's next deadline. Only escalation.ladder writes it."""

    alert = models.OneToOneField(Alert, models.CASCADE, primary_key=True, related_name="watch")
    due_at = models.DateTimeField(null=True)
    # The alert as it was last seen. A difference shows a change that was not followed.
    state = models.CharField(max_length=16)
    priority = models.PositiveSmallIntegerField()
    # When staff could first see it. The alert's hold does not tell, as a late answer moves that.
    shown_at = models.DateTimeField(null=True)
    # The steps count from here. Empty while the alert waits for nobody.
    started_at = models.DateTimeField(null=True)
    # The most urgent since then, so that a priority that wavers pages only once.
    top_priority = models.PositiveSmallIntegerField()
    was_taken = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.alert_id)


class Delivery(FacilityRecord):
    """That one contact is to hear of one alert. It is tried for as long as the alert waits."""

    class Reason(models.TextChoices):
        NEW = "new", _("New alert")
        REMINDER = "reminder", _("Reminder")
        MORE_URGENT = "more_urgent", _("Now more urgent")
        OTHER_ROOM = "other_room", _("Another room")
        REOPENED = "reopened", _("Open again")

    class Status(models.TextChoices):
        PENDING = "pending", _("Not sent yet")
        SENT = "sent", _("Sent")
        CANCELLED = "cancelled", _("No longer needed")

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="deliveries")
    contact = models.ForeignKey(Contact, models.PROTECT, related_name="deliveries")
    reason = models.CharField(max_length=16, choices=Reason)
    status = models.CharField(max_length=16, choices=Status, default=Status.PENDING)
    created_at = models.DateTimeField()
    due_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    confirmed = models.BooleanField(
        null=True,
        help_text=_(
            "Whether the service confirmed that it took the message for every recipient. "
            "Null until it is sent, and for messages that release 0.1.0 sent."
        ),
    )
    tries = models.PositiveIntegerField(default=0)
    leased_until = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at", "id"]
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return self.get_reason_display()

    @property
    def status_in_words(self) -> str:
        return gettext("Not confirmed") if self.confirmed is False else self.get_status_display()


class Attempt(models.Model):
    """Written before the send, so that one cut short by a crash is on record too."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    at = models.DateTimeField(db_index=True)
    # Empty if it worked.
    cause = models.CharField(max_length=16, choices=Cause, blank=True, default=Cause.UNFINISHED)
    # The HTTP or SMTP status of a refusal.
    code = models.PositiveSmallIntegerField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        if self.cause:
            return Cause(self.cause).in_words(self.code)
        if self.delivery.confirmed is False:
            return gettext("Handed to the service, which did not confirm that it will send it.")
        return gettext("Sent.")
