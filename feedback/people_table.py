"""The quality page's table, with a row for each person."""

from django.utils.translation import gettext as _

from feedback.quality import Quality
from residents.models import Wearer
from ui.tables import Table, address, joined, link, tag, two_lines
from ui.templatetags.wording import duration

_Row = tuple[Wearer | None, Quality]


def people_table(rows: dict[Wearer | None, Quality]) -> Table[_Row]:
    real, none_closed = _("%(real)d of %(judged)d"), _("none closed")

    def real_cell(figures: Quality) -> str:
        counts = {"real": figures.real, "judged": figures.judged}
        return real % counts if figures.judged else none_closed

    return Table(
        "people",
        tuple,
        list(rows.items()),
        [
            (_("Who"), lambda row: _who(row[0])),
            (
                _("Days recorded"),
                lambda row: two_lines(row[1].days, duration(row[1].watched_s, "hours")),
            ),
            (_("False alarms"), lambda row: _false_alarms(row[1])),
            (_("Real alerts"), lambda row: real_cell(row[1])),
            (_("Missed falls"), lambda row: row[1].missed),
        ],
    )


def _who(wearer: Wearer | None) -> object:
    if wearer is None:
        return _("Bands that nobody had")
    is_staff = wearer.kind == Wearer.Kind.STAFF
    return joined(link(address("resident", wearer.pk), wearer), is_staff and tag(_("Staff")))


def _false_alarms(figures: Quality) -> object:
    rate = figures.false_alarms_per_day
    return two_lines(figures.false_alarms, _("%.2f a day") % rate) if rate else figures.false_alarms
