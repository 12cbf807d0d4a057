"""A route's name in the ward's words."""

import re

from django.utils.translation import gettext_lazy as _

# The first whose words are in the name.
_TOPICS = {
    "audit": _("The audit trail"),
    "fhir": _("FHIR bundle"),
    "consent": _("Consent to research"),
    "research|signal-archive": _("Research export"),
    "privacy|erase|erasure|discharge|readmit|export|retention": _("The whole record"),
    "prompt": _("Phone prompt"),
    "quality|propos|response-times": _("Alert quality"),
    "alert|queue|bell|locked|missed-fall|trace|silence": _("Alerts"),
    "compare|comparison|report": _("Activity and medication"),
    "medication|order|dose|taper|administration|round": _("Medication"),
    "board|stays|time-per-room": _("Location"),
    "log|upload|answer": _("Band logs"),
    "band|period|hand-over|take-back": _("Who wore which band"),
    "wearer": _("Name and details"),
    "resident|activity|today|flag|baseline|worn|patterns|walking|timeline": _("Activity"),
    "facility": _("The facility's days and hours"),
}
OTHER = _("Other")


def topic_of(route: str) -> str:
    return str(next((text for words, text in _TOPICS.items() if re.search(words, route)), OTHER))
