from django.http import HttpRequest, HttpResponse

from escalation.report.days import days_form
from escalation.report.figures import report_of
from escalation.report.panels import panels_of
from residents.access import Access, Permission, requires
from ui.panels import panels_page


@requires(Permission.VIEW_ALERTS)
def response_times(request: HttpRequest, access: Access) -> HttpResponse:
    days = days_form(request.GET, access.facility)

    def build() -> dict[str, object]:
        return {"panels": panels_of(report_of(access.facility, **days.cleaned_data))}

    return panels_page(request, "escalation/report.html", days, build)
