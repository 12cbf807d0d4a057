from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from devices.models.hardware import PLACEMENTS, Band
from residents.models import FacilityRecord, User


class BandLog(FacilityRecord):
    """An uploaded file, kept as it came, and how far its analysis has got."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Analysing")
        DONE = "done", _("Analysed")
        NEEDS_DETAIL = "needs_detail", _("Needs an answer")
        FAILED = "failed", _("Could not be read")

    band = models.ForeignKey(Band, models.PROTECT, related_name="logs")
    # Empty once its raw signal has been removed on purpose. Its results stay.
    file = models.FileField(max_length=200)
    name = models.CharField(max_length=255)
    size_bytes = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    uploaded_at = models.DateTimeField(auto_now_add=True)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Made by the site from a live stream, whose falls were judged as it came.
    is_streamed = models.BooleanField(default=False)

    # Empty unless it was recorded somewhere else than where the band is registered as worn.
    given_placement = models.CharField(max_length=8, choices=PLACEMENTS, blank=True)

    # What the uploader supplied for a log that does not say.
    given_start = models.DateTimeField(null=True, blank=True)
    given_rate_hz = models.FloatField(null=True, blank=True)
    given_units = models.CharField(max_length=8, blank=True)
    given_date_order = models.CharField(max_length=16, blank=True)
    # Each role's column, by its name or its number from 1.
    given_columns = models.JSONField(null=True, blank=True)
    # Which of those are to be remembered for the band, once the log has been read with them.
    untried_details = models.JSONField(default=list, blank=True)
    # What it was read with in their place, from the answers for the band's other logs.
    remembered_details = models.JSONField(default=dict, blank=True)

    status = models.CharField(max_length=16, choices=Status, default=Status.WAITING)
    progress_percent = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    error_line = models.PositiveBigIntegerField(null=True, blank=True)
    missing_detail = models.CharField(max_length=16, blank=True)

    # See analytics/clues.py.
    preview = models.JSONField(null=True, blank=True)
    layout = models.CharField(max_length=64, blank=True)
    gravity_reading = models.FloatField(null=True, blank=True)
    # What was found in a log that waits for its start, and so is on no day and nobody's page.
    undated_duration_s = models.FloatField(null=True, blank=True)
    undated_falls = models.PositiveIntegerField(default=0)

    # See analytics/jobs.py.
    queued_at = models.DateTimeField(auto_now_add=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True, blank=True)
    due_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-uploaded_at", "id"]
        constraints = [models.UniqueConstraint(fields=["band", "sha256"], name="log_stored_once")]
        indexes = [
            models.Index(fields=["facility", "status"]),
            models.Index(fields=["facility", "-uploaded_at", "id"]),
            # Partial, or SQLite would read every log ever stored to find the pending ones.
            models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="log_due"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def is_removed(self) -> bool:
        return not self.file


class LooseFile(models.Model):
    """A stored file that no log refers to. See devices/loose_files.py."""

    name = models.CharField(max_length=200, primary_key=True)
    delete_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.name


PENDING = (BandLog.Status.WAITING, BandLog.Status.RUNNING)
