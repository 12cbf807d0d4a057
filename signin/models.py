from django.db import models

from residents.models import User
from residents.sealing import SealedField


class Tally(models.Model):
    """Wrong tries from one source. Only keyed hashes: people type passwords as usernames."""

    key = models.CharField(primary_key=True, max_length=64)
    subject = models.CharField(max_length=64, db_index=True)
    wrong_tries = models.PositiveIntegerField(default=0)
    wait_until = models.DateTimeField()
    forget_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key


class KnownBrowser(models.Model):
    """A browser on which a user has signed in, by a hash of its cookie."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    sha256 = models.CharField(max_length=64)
    used_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["sha256", "user"], name="browser_known_once")
        ]

    def __str__(self) -> str:
        return self.sha256


class SecondStep(models.Model):
    """A user's authenticator app. It is asked for only once a first code has confirmed it."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    secret = SealedField()
    confirmed_at = models.DateTimeField(null=True)
    # The 30-second period of the last code that was accepted.
    last_period = models.BigIntegerField(default=-1)

    def __str__(self) -> str:
        return str(self.pk)


class RecoveryCode(models.Model):
    """Hashed with no key, so that it still works when the site's key is lost."""

    step = models.ForeignKey(SecondStep, models.CASCADE, related_name="recovery_codes")
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.sha256


class KeyProof(models.Model):
    """Sealed with a secret key that is in use, so that a process can tell whether it has it."""

    number = models.PositiveIntegerField(primary_key=True)
    fingerprint = models.CharField(max_length=64)
    proof = SealedField()

    def __str__(self) -> str:
        return self.fingerprint
