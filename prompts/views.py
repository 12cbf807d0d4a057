from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from prompts import phones
from prompts.forms import OptInForm
from prompts.holding import HOLD_S
from prompts.models import Phone, Prompt
from residents.access import Access, Permission, public, requires
from residents.models import Wearer
from ui.forms import submitted
from ui.paging import page_of


@public
@require_safe
def phone_page(request: HttpRequest) -> HttpResponse:
    """The same for everyone. The secret follows # in the link, which browsers never send."""
    buttons = [Prompt.Answer.HELP, Prompt.Answer.FELL_OK, Prompt.Answer.OK]
    response = render(request, "prompts/phone.html", {"buttons": buttons})
    response["Referrer-Policy"] = "no-referrer"
    return response


@requires(Permission.VIEW_ACTIVITY)
def settings(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    form, link = OptInForm(submitted(request), wearer=wearer), ""
    if form.is_valid():
        with access.facility.locked():
            # Reloading the page that showed a link must not replace the one now on the phone.
            if getattr(_phone_of(wearer), "pk", None) != form.cleaned_data["replaces"]:
                messages.warning(request, _("This had already been changed. No new link was made."))
                return redirect("prompt-settings", pk)
            secret = phones.issue_link(wearer, access.user)
        link = f"{request.build_absolute_uri(reverse('prompt'))}#{secret}"
    context = {
        "title": _("Phone prompt"),
        "wearer": wearer,
        "form": form,
        "link": link,
        "hold_s": HOLD_S,
        "phone": _phone_of(wearer),
        "is_open": phones.is_open(wearer, timezone.now()),
        "choices": wearer.prompt_choices.select_related("user"),
        "page": page_of(request, wearer.prompts.select_related("alert")),
    }
    return render(request, "prompts/settings.html", context)


@requires(Permission.VIEW_ACTIVITY)
@require_POST
def turn_off(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    with access.facility.locked():
        phones.opt_out(access.get(Wearer, pk), access.user)
    messages.success(request, _("Falls now alert staff at once, and the link no longer works."))
    return redirect("prompt-settings", pk)


def _phone_of(wearer: Wearer) -> Phone | None:
    return Phone.objects.filter(wearer=wearer).first()
