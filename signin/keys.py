"""Whether this process has every secret key that the database's secrets may be sealed with."""

from contextlib import suppress

from django.db import IntegrityError, transaction
from django.utils.crypto import salted_hmac

from signin.models import KeyProof


def join() -> bool:
    """Record this process's key as in use, unless it lacks one that is."""
    fingerprint = salted_hmac("signin.keys", "", algorithm="sha256").hexdigest()
    while True:
        proofs = list(KeyProof.objects.order_by("number"))
        if not all(each.proof for each in proofs):
            return False
        if any(each.fingerprint == fingerprint for each in proofs):
            return True
        # Of two that start together one gets the number, and the other looks again.
        number = proofs[-1].number + 1 if proofs else 1
        with suppress(IntegrityError), transaction.atomic():
            KeyProof.objects.create(number=number, fingerprint=fingerprint, proof="opened")


@transaction.atomic
def give_up_missing() -> int:
    """Stop asking for the keys that this process lacks. Gives how many there were."""
    missing = [each.pk for each in KeyProof.objects.all() if not each.proof]
    KeyProof.objects.filter(pk__in=missing).delete()
    join()
    return len(missing)
