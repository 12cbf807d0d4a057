from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from alerts.watchdog import MONITOR, is_running
from escalation import ladder, outbox, replies
from escalation.addresses import service_at
from escalation.causes import Cause
from escalation.forms import ContactForm, PolicyForm, StepForm
from escalation.models import Attempt, Contact, Policy, Step
from residents.access import Access, Permission, requires
from ui.forms import form_page, submitted

_RECENT, _MOST_FAILURES = timedelta(days=7), 10


@requires(Permission.ADMINISTER)
def overview(request: HttpRequest, access: Access) -> HttpResponse:
    policy, contacts = _policy(request, access), _contacts(access).prefetch_related("steps")
    failures = Attempt.objects.filter(
        delivery__facility=access.facility, at__gte=timezone.now() - _RECENT
    ).exclude(cause__in=["", Cause.UNFINISHED])
    context = {
        "policy": policy,
        "contacts": contacts,
        "rows": [_appraisal(contact) for contact in contacts],
        "steps": access.own(Step).prefetch_related("contacts"),
        "failures": failures.select_related("delivery__contact").order_by("-at")[:_MOST_FAILURES],
        "faults_are_told": any(contact.hears_of_faults for contact in contacts),
        "link_is_local": urlsplit(policy.site_url).hostname in ("localhost", "127.0.0.1", "::1"),
        "monitor_running": is_running(MONITOR),
        "back": reverse("manage"),
    }
    return render(request, "escalation/overview.html", context)


@sensitive_post_parameters("address")
@requires(Permission.ADMINISTER)
def edit_contact(request: HttpRequest, access: Access, pk: UUID | None = None) -> HttpResponse:
    contact = get_object_or_404(_contacts(access), pk=pk) if pk else None
    stored = contact and _appraisal(contact)
    return _edit(
        request,
        access,
        ContactForm(submitted(request), instance=contact, access=access),
        template="escalation/contact.html",
        stored=stored,
        title=_("Change %(name)s") % {"name": contact} if contact else _("Add a contact"),
        remove_url=contact and reverse("remove-contact", args=[pk]),
    )


@requires(Permission.ADMINISTER)
@require_POST
def try_contact(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    contact = get_object_or_404(_contacts(access), pk=pk)
    result = outbox.send_trial(contact)
    if result.failure:
        text = _("The test to %(name)s failed. %(cause)s")
        if result.went_out:
            text = _("The test to %(name)s went out, but the address needs correcting. %(cause)s")
        messages.error(request, text % {"name": contact, "cause": result.failure})
    elif not result.is_confirmed:
        text = _("The service did not confirm the test for %(name)s. Ask whether it arrived.")
        messages.warning(request, text % {"name": contact})
    else:
        text = _("The service took the test for %(name)s. Check that it arrived.")
        messages.success(request, text % {"name": contact})
    return redirect("escalation")


@requires(Permission.ADMINISTER)
@require_POST
def remove_contact(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    with access.facility.locked():
        contact = get_object_or_404(_contacts(access), pk=pk)
        contact.archived, contact.secret_url = True, ""
        contact.save()
        contact.steps.clear()
        access.own(Step).filter(contacts=None).delete()
        ladder.reconsider(access.facility)
    messages.success(request, _("Removed %(name)s.") % {"name": contact})
    return redirect("escalation")


@requires(Permission.ADMINISTER)
def edit_step(request: HttpRequest, access: Access, pk: UUID | None = None) -> HttpResponse:
    step = access.get(Step, pk) if pk else None
    return _edit(
        request,
        access,
        StepForm(submitted(request), instance=step, access=access),
        template="escalation/step.html",
        title=_("Change the step") if step else _("Add a step"),
        remove_url=step and reverse("remove-step", args=[pk]),
    )


@requires(Permission.ADMINISTER)
@require_POST
def remove_step(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    with access.facility.locked():
        access.get(Step, pk).delete()
        ladder.reconsider(access.facility)
    messages.success(request, _("Removed the step."))
    return redirect("escalation")


@requires(Permission.ADMINISTER)
def edit_policy(request: HttpRequest, access: Access) -> HttpResponse:
    form = PolicyForm(submitted(request), instance=_policy(request, access))
    return _edit(request, access, form, title=_("Escalation settings"))


def _edit(request: HttpRequest, access: Access, form: Any, **context: Any) -> HttpResponse:
    def save(form: Any) -> HttpResponse:
        form.save()
        Policy.objects.get_or_create(
            facility=access.facility, defaults={"site_url": _site_url(request)}
        )
        ladder.reconsider(access.facility)
        messages.success(request, _("Saved."))
        return redirect("escalation")

    guard, back = access.facility.locked(), reverse("escalation")
    return form_page(request, form, save, guard=guard, back=back, **context)


def _contacts(access: Access) -> QuerySet[Contact]:
    return access.own(Contact).filter(archived=False)


def _appraisal(contact: Contact) -> dict[str, object]:
    """What the stored address shows, with no message sent."""
    try:
        service = service_at(contact.secret_url)
    except ValidationError as error:
        return {"contact": contact, "flaw": None if contact.is_locked else error.messages[0]}
    flaw = service.flaw and service.flaw.label
    return {"contact": contact, "flaw": flaw, "cannot_confirm": not replies.can_confirm(service)}


def _policy(request: HttpRequest, access: Access) -> Policy:
    policy = Policy.of(access.facility)
    policy.site_url = policy.site_url or _site_url(request)
    return policy


def _site_url(request: HttpRequest) -> str:
    return f"{request.scheme}://{request.get_host()}"
