from datetime import date

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from ui.panels import Panel
from ui.tables import Table
from workspace.figures.review import MedicationRow
from workspace.figures.sentences import short_date
from workspace.panels import cells


def medication_panel(rows: list[MedicationRow], last: date) -> Panel:
    if not rows:
        return Panel(_("Medication"), _("No medication was ordered on these dates."))
    table = Table(
        "medication",
        MedicationRow,
        rows,
        [
            (_("Drug"), lambda row: row.drug),
            (_("Ordered on %s") % short_date(last), lambda row: capfirst(row.ordered)),
            (_("Dose changes"), lambda row: row.dose_changes),
            (_("Held"), lambda row: row.held),
            (_("Refused"), lambda row: row.refused),
            (_("Given as needed"), lambda row: row.given_as_needed),
        ],
    )
    reading = _("A scheduled dose with no record counts as given.")
    downloads = [cells.download(table)]
    return Panel(
        _("Medication"), reading, table=table.html, is_table_open=True, downloads=downloads
    )
