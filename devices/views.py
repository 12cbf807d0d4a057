"""A band's page: handing it over, taking it back and correcting who wore it."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.forms import HandOverForm, PeriodForm, TakeBackForm
from devices.models import Band, WearPeriod
from devices.wear import remove_period, save_period
from residents.access import Access, Permission, requires
from residents.forms.base import RecordForm
from ui.forms import form_page, submitted


@requires(Permission.ADMINISTER)
def band(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    band = access.get(Band, pk)
    periods = band.periods.select_related("wearer")
    current = next((period for period in periods if period.end is None), None)
    context = {"band": band, "periods": periods, "current": current, "back": reverse("bands")}
    return render(request, "devices/band.html", context)


@requires(Permission.ADMINISTER)
def hand_over(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    period = WearPeriod(band=access.get(Band, pk))
    form = HandOverForm(submitted(request), instance=period, access=access)
    title = _("Hand over %(band)s") % {"band": period.band}
    return _period_page(request, form, title=title, submit=_("Hand over"))


@requires(Permission.ADMINISTER)
def take_back(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    period = access.get(WearPeriod, pk)
    if period.end:
        messages.warning(request, _("The band has already been taken back."))
        return redirect("band", period.band_id)
    form = TakeBackForm(submitted(request), instance=period, access=access)
    title = _("Take the band back from %(name)s") % {"name": period.wearer}
    return _period_page(request, form, title=title, submit=_("Take back"))


@requires(Permission.ADMINISTER)
def correct_period(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    period = access.get(WearPeriod, pk)
    form = PeriodForm(submitted(request), instance=period, access=access)
    title = _("Correct who wore %(band)s") % {"band": period.band}
    return _period_page(request, form, title=title, template="devices/period.html")


@requires(Permission.ADMINISTER)
@require_POST
def remove(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    with access.facility.locked():
        period = access.get(WearPeriod, pk)
        remove_period(period)
    messages.success(request, _("Removed: %(period)s.") % {"period": period})
    return redirect("band", period.band_id)


def _period_page(
    request: HttpRequest, form: RecordForm, template: str = "ui/form_page.html", **words: str
) -> HttpResponse:
    back = reverse("band", args=[form.instance.band_id])

    def save(form: RecordForm) -> HttpResponse:
        save_period(form.instance)
        messages.success(request, _("Saved: %(period)s.") % {"period": form.instance})
        return redirect(back)

    guard = form.access.facility.locked()
    return form_page(request, form, save, guard=guard, template=template, back=back, **words)
