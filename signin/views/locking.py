"""The idle time-out's side of static/signin/idle.js, and the page for a locked session."""

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from signin import idle
from signin.forms import PasswordForm
from signin.views.entering import onward


@requires(Permission.USE_SITE)
def time_left(request: HttpRequest, access: Access) -> HttpResponse:
    """A POST says that someone is at the screen, which the middleware has noted."""
    return JsonResponse({"seconds_left": max(idle.seconds_left(request), 0)})


@requires(Permission.USE_SITE)
def unlock(request: HttpRequest, access: Access) -> HttpResponse:
    form = PasswordForm(request)
    if form.is_valid():
        idle.restart(request)
    if request.headers.get("Accept") == "application/json":
        problem = " ".join(map(str, form.errors.get("password", [])))
        return JsonResponse(
            {"seconds_left": max(idle.seconds_left(request), 0), "problem": problem}
        )
    if not idle.is_locked(request):
        return HttpResponseRedirect(onward(request))
    context = {"title": _("Locked"), "form": form, "submit": _("Unlock")}
    return render(request, "signin/locked.html", context)
