from django.utils.translation import gettext as _

from ui.tables import Table, address, link, two_lines
from ui.templatetags.wording import when
from workspace.figures.flags import evidence_of
from workspace.figures.sentences import short_date
from workspace.models import Flag


def earlier_table(flags: list[Flag]) -> Table[Flag]:
    """Flags that have been seen, or have ended."""
    return Table(
        "ended" if flags and flags[0].ended_on else "seen",
        Flag,
        flags,
        [
            (_("Name"), lambda flag: link(address("resident", flag.wearer_id), flag.wearer)),
            (_("Change"), lambda flag: two_lines(flag, evidence_of(flag))),
            (_("Status"), _status),
        ],
    )


def _status(flag: Flag) -> object:
    seen = _("Never marked as seen")
    if flag.seen_at:
        seen = _("Seen by %(name)s, %(time)s") % {"name": flag.seen_by, "time": when(flag.seen_at)}
    ended = _("Ended %s.") % short_date(flag.ended_on) if flag.ended_on else ""
    return two_lines(f"{ended} {seen}", flag.note)
