import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

# Long enough for any spelling, so that a field refuses an address for the right reason.
MAC_FIELD_LENGTH = 40


def normalise_mac(text: str) -> str:
    """AA:BB:CC:DD:EE:FF from colons, hyphens, dots, spaces or nothing, in either case."""
    groups = re.split(r"[\s:.\-_\u2010-\u2015]+", text.strip().upper().removeprefix("0X"))
    if len(groups) == 6:
        groups = [group.zfill(2) if group else "" for group in groups]  # a:b:c:d:e:f
    digits = "".join(groups)
    if not re.fullmatch(r"[0-9A-F]{12}", digits):
        message = _("A MAC address has 12 characters from 0-9 and A-F, like C4:7C:8D:6A:1B:02.")
        raise ValidationError({"mac": message})
    return ":".join(re.findall("..", digits))
