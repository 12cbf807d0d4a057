"""Charts across residents, and the list of them."""

from collections.abc import Callable
from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from analytics.series import series_for
from residents.access import Access, Permission, requires
from residents.models import Wearer
from ui.paging import page_of
from ui.panels import Download, panels_page
from ui.tables import Table
from workspace.figures.by_dose import by_dose
from workspace.figures.likeness import likeness_of
from workspace.figures.parts import class_and_nap_across
from workspace.figures.roster import TREND_DAYS, RosterRow, roster_of, with_latest_data
from workspace.filters import ByDoseFilters, CohortFilters, RosterFilters
from workspace.panels import cells
from workspace.panels.by_dose import boxes_panel, groups_panel
from workspace.panels.likeness import likeness_panels
from workspace.panels.parts import across_panel
from workspace.panels.roster import roster_table
from workspace.panels.rows import ROWS_A_PAGE

_Build = Callable[[], dict[str, object]]


@requires(Permission.VIEW_ACTIVITY)
def residents(request: HttpRequest, access: Access) -> HttpResponse:
    filters, today = RosterFilters(request.GET, access.own(Wearer)), access.facility.today()

    def table(wearers: list[Wearer]) -> Table[RosterRow]:
        series = series_for(wearers, today - timedelta(days=TREND_DAYS - 1), today)
        return roster_table(roster_of(wearers, series, today), series, today)

    def build() -> dict[str, object]:
        wearers = with_latest_data(filters.wearers)
        page = page_of(request, wearers, 100)
        everyone = Download("residents", _("the list"), lambda: table(list(wearers)).csv())
        return {"page": page, "table": table(list(page)), "download": everyone}

    return panels_page(request, "workspace/residents.html", filters, build, title=_("Residents"))


@requires(Permission.VIEW_ACTIVITY)
def doses(request: HttpRequest, access: Access) -> HttpResponse:
    filters = ByDoseFilters(request.GET, access.facility)

    def build() -> dict[str, object]:
        result = by_dose(filters.cohort, *filters.drug_part_and_settling)
        if not result.people:
            return {}
        page = page_of(request, result.people, ROWS_A_PAGE)
        drug, query = filters.drugs.get(result.drug, ""), cells.dates_query(*filters.dates)
        panels = [groups_panel(result, drug), boxes_panel(result, drug, list(page), query)]
        return {"page": page, "panels": panels}

    return _compare_page(request, filters, build, _("By dose"))


@requires(Permission.VIEW_ACTIVITY)
def class_and_nap(request: HttpRequest, access: Access) -> HttpResponse:
    filters = CohortFilters(request.GET, access.facility)

    def build() -> dict[str, object]:
        if not (rows := class_and_nap_across(filters.cohort)):
            return {}
        page = page_of(request, rows, ROWS_A_PAGE)
        panel = across_panel(rows, list(page), cells.dates_query(*filters.dates))
        return {"page": page, "panels": [panel]}

    return _compare_page(request, filters, build, _("Class and nap"))


@requires(Permission.VIEW_ACTIVITY)
def footprints(request: HttpRequest, access: Access) -> HttpResponse:
    filters = CohortFilters(request.GET, access.facility)

    def build() -> dict[str, object]:
        result, query = likeness_of(filters.cohort), cells.dates_query(*filters.dates)
        return {"panels": likeness_panels(result, query) if result.members else []}

    return _compare_page(request, filters, build, _("Footprints"))


def _compare_page(
    request: HttpRequest, filters: CohortFilters, build: _Build, title: str
) -> HttpResponse:
    empty = _("Nobody chosen wore a band for long enough on these dates. Choose others.")
    return panels_page(request, "workspace/compare.html", filters, build, title=title, empty=empty)
