"""The list, add and change pages that rooms, wearers, bands and receivers have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.functional import Promise
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from residents.forms.base import RecordForm
from residents.models import Registered
from ui.forms import form_page, submitted
from ui.paging import page_of


@dataclass(frozen=True, kw_only=True)
class Register:
    name: str
    model: type[Registered]
    form: type[RecordForm]
    template: str
    title: Promise
    add_label: Promise
    with_related: Callable[[QuerySet[Any]], QuerySet[Any]] = lambda rows: rows

    def routes(self) -> list[URLPattern]:
        guard, base = requires(Permission.ADMINISTER), f"manage/{self.name}s/"
        return [
            path(base, guard(self._list), name=f"{self.name}s"),
            path(f"{base}add/", guard(self._edit), name=f"add-{self.name}"),
            path(f"{base}<uuid:pk>/change/", guard(self._edit), name=f"change-{self.name}"),
        ]

    def _list(self, request: HttpRequest, access: Access) -> HttpResponse:
        context = {
            "title": self.title,
            "page": page_of(request, self.with_related(access.own(self.model))),
            "add_url": reverse(f"add-{self.name}"),
            "add_label": self.add_label,
            "back": reverse("manage"),
        }
        return render(request, self.template, context)

    def _edit(self, request: HttpRequest, access: Access, pk: UUID | None = None) -> HttpResponse:
        record = access.get(self.model, pk) if pk else None

        def save(form: RecordForm) -> HttpResponse:
            messages.success(request, _("Saved %(name)s.") % {"name": form.save()})
            return redirect(f"{self.name}s")

        return form_page(
            request,
            self.form(submitted(request), instance=record, access=access),
            save,
            guard=access.facility.locked(),
            title=_("Change %(name)s") % {"name": record} if record else self.add_label,
            back=reverse(f"{self.name}s"),
        )
