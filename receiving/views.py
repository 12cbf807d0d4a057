"""The administrator's pages: a receiver with its token, and the bands that nobody registered."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices import tokens
from devices.forms import BandForm
from devices.models import DeviceToken, Receiver
from receiving.models import UnknownBand
from receiving.unknown import offered
from residents.access import Access, Permission, requires
from ui.forms import form_page, submitted
from ui.live import render_live

_MOST_OFFERED = 100


@requires(Permission.ADMINISTER)
def receiver(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    receiver = access.get(Receiver, pk)
    own = DeviceToken.objects.filter(receiver=receiver)
    # Reloading the page that shows a new token must not replace it.
    present = str(own.values_list("pk", flat=True).first() or "")
    is_issuing = request.POST.get("replaces") == present and not receiver.archived
    context = {
        "receiver": receiver,
        "secret": is_issuing and tokens.issue_token(receiver, access.user),
        "token": own.first(),
        "address": request.build_absolute_uri("/"),
        "back": reverse("receivers"),
    }
    return render_live(request, "receiving/receiver.html", "receiving/_status.html", context)


@requires(Permission.ADMINISTER)
@require_POST
def revoke_token(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    tokens.revoke_token(access.get(Receiver, pk))
    messages.success(request, _("The token is revoked. The receiver can no longer post."))
    return redirect("receiver", pk)


@requires(Permission.ADMINISTER)
def unknown_bands(request: HttpRequest, access: Access) -> HttpResponse:
    bands = offered(access.facility).select_related("receiver__room")[:_MOST_OFFERED]
    context = {"title": _("Bands heard nearby"), "page": bands, "back": reverse("bands")}
    return render(request, "receiving/unknown.html", context)


@requires(Permission.ADMINISTER)
def register_band(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    initial = {"mac": access.get(UnknownBand, pk).mac}

    def save(form: BandForm) -> HttpResponse:
        band = form.save()
        messages.success(request, _("Saved %(name)s.") % {"name": band})
        return redirect("band", band.pk)

    return form_page(
        request,
        BandForm(submitted(request), initial=initial, access=access),
        save,
        guard=access.facility.locked(),
        title=_("Register a band"),
        back=reverse("unknown-bands"),
    )
