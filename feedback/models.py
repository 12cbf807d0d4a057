from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models import Alert, AlertEvent, Outcome
from analytics.models import DetectorTuning
from devices.models import BandLog
from residents.models import FacilityRecord, User, Wearer


class Chore(models.Model):
    """Work for a worker, pending while it has a `due_at`. See feedback/chores.py."""

    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)

    class Meta:
        abstract = True


class ImpactSearch(Chore):
    """A log that may hold the impact of a missed fall."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="+")
    log = models.ForeignKey(BandLog, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return str(self.log)


class Proposal(FacilityRecord, Chore):
    """A change to the detector, for a wearer or else the facility, and what it would have done."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Being worked out")
        READY = "ready", _("Ready to accept")
        REFUSED = "refused", _("Refused")
        NO_GAIN = "no_gain", _("Nothing to gain")
        ADVICE = "advice", _("For an administrator")
        FAILED = "failed", _("Failed")
        OUTDATED = "outdated", _("Out of date")
        ACCEPTED = "accepted", _("Accepted")
        UNDONE = "undone", _("Undone")

    class Method(models.TextChoices):
        THRESHOLD = "threshold", _("Another threshold")
        RETRAINED = "retrained", _("A retrained model")
        RULE = "rule", _("Stricter thresholds for the four-phase rule")

    wearer = models.ForeignKey(Wearer, models.PROTECT, null=True, related_name="+")
    # Empty if the site asked by itself.
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField(auto_now_add=True)
    status = models.CharField(max_length=16, choices=Status, default=Status.WAITING)
    method = models.CharField(max_length=16, choices=Method, blank=True)
    explanation = models.TextField(blank=True)
    # A motion.falls.Tuning as JSON, or the four-phase rule's thresholds.
    settings = models.JSONField(default=dict)
    # Each kind of verdict, and each figure of the reference set: {"of", "before", "after"}.
    counts = models.JSONField(default=dict)
    # A digest of the verdicts and the detector that it was worked out from.
    basis = models.CharField(max_length=64, blank=True)
    changed_alerts = models.ManyToManyField(Alert, related_name="+")
    tuning = models.OneToOneField(
        DetectorTuning, models.PROTECT, null=True, related_name="proposal"
    )

    class Meta:
        ordering = ["-requested_at", "id"]

    def __str__(self) -> str:
        return gettext("Detector change for %(who)s") % {"who": self.scope}

    @property
    def scope(self) -> str:
        return str(self.wearer or gettext("the whole facility"))

    @property
    def silences_a_fall(self) -> bool:
        return silencing_a_fall(Proposal.objects.filter(pk=self.pk)).exists()


def silencing_a_fall(proposals: models.QuerySet[Proposal]) -> models.QuerySet[Proposal]:
    """Those that were taught to ignore a false alarm that has since been amended to a real one."""
    amended = Alert.objects.filter(
        pk__in=Proposal.changed_alerts.through.objects.filter(
            proposal=models.OuterRef(models.OuterRef("pk"))
        ).values("alert"),
        history__kind=AlertEvent.Kind.AMENDED,
        history__at__gt=models.OuterRef("requested_at"),
    )
    was_false = amended.filter(history__outcome=Outcome.FALSE_ALARM)
    return proposals.filter(models.Exists(was_false.exclude(outcome=Outcome.FALSE_ALARM)))
