from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from residents.forms.orders import (
    DecisionForm,
    DoseChangeForm,
    OrderForm,
    RevisionForm,
    StopForm,
    TaperForm,
    WithdrawalForm,
)
from residents.medication import AlreadyWithdrawn, drug_key
from residents.medication.orders import apply
from residents.medication.review import Review
from residents.medication.revisions import Revision
from residents.medication.wording import order_text
from residents.models import MedicationOrder, Wearer
from ui.forms import submitted

_ordering = requires(Permission.ORDER_MEDICATION)


@_ordering
def add_order(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    form = OrderForm(submitted(request), _blank_order(access, pk))
    return _revise(request, access, form, _("Add a medication order for %(name)s"))


@_ordering
def add_taper(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    form = TaperForm(submitted(request), _blank_order(access, pk))
    return _revise(request, access, form, _("Add a taper for %(name)s"), "taper")


@_ordering
def correct_order(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    form = OrderForm(submitted(request), access.get(MedicationOrder, pk))
    return _revise(request, access, form, _("Correct an order for %(name)s"), "correct_order")


@_ordering
def change_dose(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    form = DoseChangeForm(submitted(request), access.get(MedicationOrder, pk))
    return _revise(request, access, form, _("Change a dose for %(name)s"), "change_dose")


@_ordering
def taper_order(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    form = TaperForm(submitted(request), access.get(MedicationOrder, pk))
    return _revise(request, access, form, _("Taper a dose for %(name)s"), "taper")


@_ordering
def stop_order(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    form = StopForm(submitted(request), access.get(MedicationOrder, pk))
    return _revise(request, access, form, _("Stop an order for %(name)s"))


@_ordering
def withdraw(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    # It has no fields, so it opens at its review, and only that review's POST saves.
    form = WithdrawalForm(request.POST, access.get(MedicationOrder, pk))
    return _revise(request, access, form, _("Withdraw an order for %(name)s"))


def _blank_order(access: Access, pk: UUID) -> MedicationOrder:
    facility, wearer = access.facility, access.get(Wearer, pk)
    return MedicationOrder(facility=facility, wearer=wearer, start=facility.today())


def _revise(
    request: HttpRequest, access: Access, form: RevisionForm, title: str, template: str = "order"
) -> HttpResponse:
    """The form, then a review where one is needed, then back to the wearer's medication."""
    back = reverse("medication", args=[form.order.wearer_id])
    context: dict[str, object] = {
        "title": title % {"name": form.order.wearer},
        "back": back,
        "old": form.old,
    }
    if form.order.withdrawn_at:
        return _too_late(request, back)
    if "edit" in request.POST or not form.is_valid():
        context |= {"form": form, "drugs": _drug_names(access)}
        context["submit"] = _("Continue") if form.always_reviewed else _("Save")
        return render(request, f"residents/{template}.html", context)
    with access.facility.locked():
        review = Review(form.revision)
        # An answer holds only for what was shown. If that has changed, it is shown again.
        was_shown = request.POST.get("reviewed") == review.fingerprint
        decisions = DecisionForm(request.POST if was_shown else None, review)
        if decisions.is_valid() or not (form.always_reviewed or review.needs_attention):
            try:
                return _save(request, access, form.revision, decisions, back)
            except ValidationError as error:
                decisions.add_error(None, error)
    context |= {"form": decisions, "entry": form, "review": review}
    return render(request, "residents/review.html", context)


def _save(
    request: HttpRequest, access: Access, revision: Revision, decisions: DecisionForm, back: str
) -> HttpResponse:
    answers = decisions.cleaned_data if decisions.is_bound else {}
    try:
        apply(
            revision,
            access.user,
            amounts=answers.get("amounts", ""),
            withdraw_records=answers.get("withdraw_records", False),
        )
    except AlreadyWithdrawn:
        return _too_late(request, back)
    messages.success(request, _outcome(revision))
    return redirect(back)


def _outcome(revision: Revision) -> str:
    if len(revision.entered) > 1:
        return _("Saved the taper of %(drug)s.") % {"drug": revision.entered[0].drug}
    if revision.orders:
        return _("Saved: %(order)s.") % {"order": order_text(revision.orders[-1])}
    return _("Withdrew the order for %(order)s.") % {"order": revision.retired[0]}


def _too_late(request: HttpRequest, back: str) -> HttpResponse:
    messages.error(request, _("That order has already been changed. Check it and try again."))
    return redirect(back)


def _drug_names(access: Access) -> list[str]:
    """Offered while typing, since a misspelt drug would be charted as another."""
    standing = access.own(MedicationOrder).filter(withdrawn_at=None)
    names = standing.order_by("drug").values_list("drug", flat=True).distinct()
    return list({drug_key(name): name for name in names}.values())
