"""Answering what a log leaves unsaid, and the answers that are remembered for bands."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analytics.clues import columns_of
from analytics.models import RememberedAnswer
from analytics.questions import QuestionForm
from analytics.uploads import answer_logs
from analytics.wording import QUESTIONS, answer_in_words
from devices.models import Band, BandLog
from residents.access import Access, Permission, requires
from ui.forms import submitted
from ui.paging import page_of


def question_of(log: BandLog, detail: str, data: Any = None) -> dict[str, Any]:
    """What analytics/_question.html shows."""
    return {
        "log": log,
        "detail": detail,
        "question": QUESTIONS[detail],
        "form": QuestionForm(data, log, detail),
        "columns": columns_of(log),
    }


@requires(Permission.UPLOAD_LOGS)
def answer(request: HttpRequest, access: Access, pk: UUID, detail: str) -> HttpResponse:
    context = question_of(access.get(BandLog, pk), detail, submitted(request))
    form = context["form"]
    if form.is_valid():
        answer_logs(form.logs(), detail, form.answer())
        return redirect("log", pk)
    return render(request, "analytics/answer.html", context | {"back": reverse("log", args=[pk])})


@requires(Permission.UPLOAD_LOGS)
def remembered(request: HttpRequest, access: Access, pk: UUID | None = None) -> HttpResponse:
    kept, title = access.own(RememberedAnswer), _("Answers remembered for bands")
    if pk:
        band = access.get(Band, pk)
        kept, title = kept.filter(band=band), _("Answers remembered for %s") % band
    page = page_of(request, kept.select_related("band", "log"))
    context = {
        "title": title,
        "page": page,
        "rows": [(each, answer_in_words(each.log, each.detail, each.value)) for each in page],
        "back": reverse("logs"),
    }
    return render(request, "analytics/remembered.html", context)


@requires(Permission.UPLOAD_LOGS)
@require_POST
def forget(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    kept = access.get(RememberedAnswer, pk)
    kept.delete()
    messages.success(request, _("Forgotten. Logs that were read with it stay as they are."))
    return redirect("band-answers", kept.band_id)
