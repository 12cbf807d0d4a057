"""The pages of an import: the file, any questions about it, the preview, and the confirmation."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from residents.access import Access, Permission, requires
from residents.forms.imports import ConfirmForm, QuestionForm, UploadForm
from residents.importing.plan import Plan
from residents.importing.problems import QUESTIONS, Question, Unreadable
from ui.downloads import csv_download
from ui.forms import submitted


@dataclass(frozen=True, kw_only=True)
class Import:
    name: str
    plan: type[Plan]
    permission: Permission
    title: Promise
    back: str  # a route

    def routes(self, base: str) -> list[URLPattern]:
        guard = requires(self.permission)
        return [
            path(base, guard(self._page), name=f"import-{self.name}"),
            path(f"{base}template.csv", guard(self._template), name=f"{self.name}-template"),
        ]

    def _template(self, request: HttpRequest, access: Access) -> HttpResponse:
        header = [self.plan.layout.heading(field) for field in self.plan.template_fields]
        return csv_download(f"{self.name}.csv", header, [])

    def _page(self, request: HttpRequest, access: Access) -> HttpResponse:
        upload = UploadForm(submitted(request), request.FILES or None)
        if upload.is_valid():
            try:
                return self._read(request, access, upload)
            except Unreadable as error:
                upload.add_error("file", str(error))
        context = {"title": self.title, "back": reverse(self.back), "form": upload}
        context |= {"submit": _("Preview"), "busy": _("Reading…")}
        return render(request, f"residents/import_{self.name}.html", context)

    def _read(self, request: HttpRequest, access: Access, upload: UploadForm) -> HttpResponse:
        answers = {name: str(request.POST[name]) for name in QUESTIONS if name in request.POST}
        carried = {"content": upload.content, **answers}
        context = {"title": self.title, "back": request.path, "carried": carried}
        previewed = request.POST.get("previewed")
        try:
            content = upload.cleaned_data["file"]
            with self.plan.made(content, access, answers, to_save=bool(previewed)) as plan:
                is_as_shown = previewed == plan.fingerprint and not plan.failed
                data = request.POST if is_as_shown else None
                form = ConfirmForm(data, has_warnings=bool(plan.warned))
                if form.is_valid() or (previewed and not plan.new and not plan.failed):
                    return self._save(request, plan)
        except Question as question:
            carried.pop(question.name, None)
            carried["asked"] = question.name
            context["form"] = QuestionForm(request.POST, question)
            return render(request, "residents/import_question.html", context)
        carried["previewed"] = plan.fingerprint
        context |= {"plan": plan, "form": form, "has_changed": previewed and not is_as_shown}
        return render(request, "residents/import_preview.html", context)

    def _save(self, request: HttpRequest, plan: Plan) -> HttpResponse:
        plan.save()
        if count := len(plan.new):
            done = ngettext("Imported %(n)s row.", "Imported %(n)s rows.", count)
            messages.success(request, done % {"n": count})
        else:
            messages.info(request, _("Every row is already there. Nothing was added twice."))
        return redirect(self.back)
