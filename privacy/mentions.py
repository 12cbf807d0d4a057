"""Taking a name out of other people's records, such as "The wearer was corrected. It had said"."""

import re
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from alerts.models import Alert, AlertEvent
from feedback.models import Proposal
from residents.accounts import colleagues
from residents.models import Wearer
from workspace.models import Flag


def remove_mentions(wearer: Wearer) -> None:
    """Only the full name, and not where it is, or is part of, somebody else's."""
    facility = wearer.facility
    people = Wearer.objects.filter(facility=facility).exclude(pk=wearer.pk)
    others = {name for each in people for name in (each.name, str(each))}
    others |= {str(user) for user in colleagues(facility)}
    own = {wearer.name, str(wearer)} - others
    if not own:
        return
    names = sorted(own | {name for name in others if wearer.name in name}, key=len, reverse=True)
    pattern = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)")
    for rows, field in _texts(wearer):
        found = rows.filter(**{f"{field}__contains": wearer.name}).values_list("pk", field)
        longest = rows.model._meta.get_field(field).max_length
        for pk, text in list(found):
            without = pattern.sub(lambda name: _("(erased)") if name[0] in own else name[0], text)
            rows.filter(pk=pk, **{field: text}).update(**{field: without[:longest]})


def _texts(wearer: Wearer) -> list[tuple[QuerySet[Any], str]]:
    here = {"facility": wearer.facility}
    return [
        *((Alert.objects.filter(**here), field) for field in ("subject", "reason", "note")),
        (AlertEvent.objects.filter(alert__facility=wearer.facility), "note"),
        (Proposal.objects.filter(**here), "explanation"),
        (Flag.objects.filter(**here), "note"),
    ]
