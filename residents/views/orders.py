from uuid import UUID

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from residents.access import Access, Permission, requires
from residents.forms.records import OrderForm
from residents.medication import AlreadyWithdrawn, enter_order, withdraw_order
from residents.models import MedicationOrder, Wearer
from ui.forms import form_page, submitted
from ui.templatetags.wording import amount


@requires(Permission.ORDER_MEDICATION)
def add_order(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    order = MedicationOrder(wearer=access.get(Wearer, pk), start=access.facility.today())
    title = _("Add a medication order for %(name)s") % {"name": order.wearer}
    return _order_page(request, access, order, {}, title)


@requires(Permission.ORDER_MEDICATION)
def correct_order(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    old = access.get(MedicationOrder, pk)
    initial = model_to_dict(old, OrderForm.Meta.fields) | {"dose": amount(old.dose)}
    title = _("Correct or end an order for %(name)s") % {"name": old.wearer}
    order = MedicationOrder(wearer=old.wearer, replaces=old)
    return _order_page(request, access, order, initial, title)


@requires(Permission.ORDER_MEDICATION)
@require_POST
def withdraw(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    order = access.get(MedicationOrder, pk)
    try:
        withdraw_order(order, access.user)
        messages.success(request, _("Withdrew the order for %(order)s.") % {"order": order})
    except AlreadyWithdrawn:
        _say_too_late(request)
    return redirect("resident", order.wearer_id)


def _order_page(
    request: HttpRequest,
    access: Access,
    order: MedicationOrder,
    initial: dict[str, object],
    title: str,
) -> HttpResponse:
    back = reverse("resident", args=[order.wearer_id])

    def save(form: OrderForm) -> HttpResponse:
        try:
            enter_order(order, access.user)
            messages.success(request, _("Saved the order for %(order)s.") % {"order": order})
        except AlreadyWithdrawn:
            _say_too_late(request)
        return redirect(back)

    form = OrderForm(submitted(request), instance=order, initial=initial, access=access)
    template = "residents/order.html"
    return form_page(request, form, save, template=template, title=title, back=back, order=order)


def _say_too_late(request: HttpRequest) -> None:
    messages.error(request, _("That order has already been changed. Check it and try again."))
