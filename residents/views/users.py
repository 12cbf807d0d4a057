from uuid import UUID

from django.contrib import messages
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from residents.accounts import colleagues
from residents.forms.users import ChangeUserForm, UserForm
from residents.models import RoleGrant
from ui.forms import form_page, submitted
from ui.paging import page_of


@requires(Permission.ADMINISTER)
def users(request: HttpRequest, access: Access) -> HttpResponse:
    grants = Prefetch("grants", access.own(RoleGrant).order_by("role"))
    context = {
        "title": _("Users and roles"),
        "page": page_of(request, colleagues(access.facility).prefetch_related(grants)),
        "add_url": reverse("add-user"),
        "add_label": _("Add a user"),
        "back": reverse("manage"),
    }
    return render(request, "residents/users.html", context)


@requires(Permission.ADMINISTER)
def edit_user(request: HttpRequest, access: Access, pk: UUID | None = None) -> HttpResponse:
    def save(form: UserForm) -> HttpResponse:
        messages.success(request, _("Saved %(name)s.") % {"name": form.save_in(access.facility)})
        return redirect("users")

    form, title = UserForm(submitted(request)), _("Add a user")
    if pk:
        user = get_object_or_404(colleagues(access.facility), pk=pk)
        form = ChangeUserForm(submitted(request), instance=user, access=access)
        title = _("Change %(name)s") % {"name": user}
    guard = access.facility.locked()
    return form_page(request, form, save, guard=guard, title=title, back=reverse("users"))
