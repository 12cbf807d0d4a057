from collections.abc import Sequence

from django.utils.translation import gettext as _

_MOST_NAMES = 8


def listed(names: Sequence[str]) -> str:
    shown, more = ", ".join(sorted(names)[:_MOST_NAMES]), len(names) - _MOST_NAMES
    return _("%(names)s and %(more)d more") % {"names": shown, "more": more} if more > 0 else shown
