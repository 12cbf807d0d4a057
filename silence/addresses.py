"""Contacts whose address the site's key cannot open. Staff must know before the next fall."""

from collections import Counter
from functools import partial
from uuid import UUID

from django.utils.translation import gettext as _

from alerts.models import Alert
from escalation.models import Contact
from silence.findings import Finding, State
from silence.ledger import Ledger
from silence.models import Fault


def locked_contacts() -> Counter[UUID]:
    """How many each facility has."""
    contacts = Contact.objects.filter(archived=False)
    return Counter(contact.facility_id for contact in contacts if contact.is_locked)


def check_addresses(ledger: Ledger, locked: int) -> None:
    state = State.BAD if locked else State.WELL
    finding = Finding(state, ledger.now, "", partial(_alert, ledger))
    ledger.settle(Fault.Kind.ADDRESS_LOCKED, {"": finding})


def _alert(ledger: Ledger) -> Alert:
    reason = _(
        "The site's secret key has changed, so some contacts cannot be told of a fall. Keep the "
        "list of alerts in sight, and ask an administrator to look at Escalation."
    )
    about = {"subject": _("Messages to contacts"), "reason": reason, "occurred_at": ledger.now}
    return Alert(kind=Alert.Kind.SERVICE_STALLED, **about)
