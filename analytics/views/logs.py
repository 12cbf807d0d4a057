"""Uploading band logs, and seeing what was read from them."""

from dataclasses import replace
from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Sum
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from alerts.watchdog import WORKER, is_running
from analytics.accuracy import expectation_of, other_warnings
from analytics.clues import columns_of
from analytics.forms import CorrectionForm, UploadForm
from analytics.models import LogResult, RememberedAnswer
from analytics.placements import misplaced_logs
from analytics.reading import REMOVED, StoredFileLost, open_stored
from analytics.uploads import StorageFailed, accept_uploads, correct_log
from analytics.views.answers import question_of
from analytics.wording import QUESTIONS, answers_of
from devices.models import Band, BandLog, WearPeriod
from residents.access import Access, Permission, requires
from ui.forms import submitted
from ui.live import render_live
from ui.paging import page_of


@requires(Permission.UPLOAD_LOGS)
def logs(request: HttpRequest, access: Access) -> HttpResponse:
    rows = access.own(BandLog).select_related("band", "result").prefetch_related("falls")
    # Apart, since one watch makes 96 a day.
    is_streamed = "streamed" in request.GET
    asking = rows.filter(status=BandLog.Status.NEEDS_DETAIL)
    only_asking = "asking" in request.GET
    if only_asking:
        title, shown = (
            _("Logs that need an answer"),
            asking.order_by("-undated_falls", "name", "id"),
        )
    else:
        title = _("Logs from watches") if is_streamed else _("Band logs")
        shown = rows.filter(is_streamed=is_streamed)
    page = page_of(request, shown.defer("preview"))
    context = {
        "title": title,
        "page": page,
        "rows": [(log, QUESTIONS.get(log.missing_detail)) for log in page],
        "only_asking": only_asking,
        "asking": asking.aggregate(count=Count("pk"), falls=Sum("undated_falls")),
        "offers_streamed": not is_streamed and rows.filter(is_streamed=True).exists(),
        "offers_remembered": access.own(RememberedAnswer).exists(),
        "back": (is_streamed or only_asking) and reverse("logs"),
        "workers_running": is_running(WORKER),
    }
    return render_live(request, "analytics/logs.html", "analytics/_logs.html", context)


@requires(Permission.UPLOAD_LOGS)
def upload(request: HttpRequest, access: Access) -> HttpResponse:
    form = UploadForm(submitted(request), request.FILES or None, access=access)
    if form.is_valid():
        try:
            return _accept(request, form)
        except StorageFailed as failure:
            form.add_error(None, str(failure))
    context = {
        "form": form,
        "title": _("Upload band logs"),
        "submit": _("Upload"),
        "busy": _("Sending…"),
        "has_bands": access.own(Band).filter(archived=False).exists(),
        "back": reverse("logs"),
    }
    return render(request, "analytics/upload.html", context)


def _accept(request: HttpRequest, form: UploadForm) -> HttpResponse:
    files, details = form.cleaned_data["logs"], form.details()
    if details.start and len(files) > 1:
        # One start for all would lay the recordings on top of each other.
        details = replace(details, start=None)
        messages.warning(
            request,
            _("One start cannot fit several files. Each log with no clock asks for its own."),
        )
    uploads = accept_uploads(form.cleaned_data["band"], files, details, form.access.user)
    for file, each in zip(files, uploads, strict=True):
        if each.is_repeat:
            words = _("%(name)s has been uploaded for this band before, so it is not added again.")
            messages.info(request, words % {"name": file.name})
    return redirect("log", uploads[0].log.pk) if len(uploads) == 1 else redirect("logs")


@requires(Permission.UPLOAD_LOGS)
def log(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    log = access.get(BandLog, pk)
    asking = access.own(BandLog).filter(status=BandLog.Status.NEEDS_DETAIL)
    context: dict[str, object] = {
        "log": log,
        "removed": REMOVED,
        "answers": answers_of(log),
        "columns": columns_of(log),
        "band_remembers": log.band.remembered_answers.exists(),
        "others_asking": asking.exclude(pk=pk).count(),
        "workers_running": is_running(WORKER),
        "back": reverse("logs"),
    }
    if log.missing_detail:
        context |= question_of(log, log.missing_detail)
    result = LogResult.objects.filter(log=log).first()
    if result and log.status == BandLog.Status.DONE:
        context |= _what_was_read(log, result)
    return render_live(request, "analytics/log.html", "analytics/_log.html", context)


def _what_was_read(log: BandLog, result: LogResult) -> dict[str, object]:
    periods = WearPeriod.objects.filter(band=log.band).overlapping(result.start, result.end)
    worn = sum(
        (min(p.end or result.end, result.end) - max(p.start, result.start) for p in periods),
        timedelta(),
    )
    return {
        "result": result,
        "warnings": other_warnings(result),
        "expectation": expectation_of(result),
        "is_misplaced": misplaced_logs(log.band).filter(pk=log.pk).exists(),
        "wearers": list(dict.fromkeys(period.wearer for period in periods)),
        "unworn_s": int(result.duration_s - worn.total_seconds()),
        "falls": log.falls.select_related("alert"),
        "gaps": [
            (result.start + timedelta(seconds=gap["offset_s"]), gap["duration_s"])
            for gap in result.longest_gaps
        ],
    }


@requires(Permission.UPLOAD_LOGS)
def details(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    log = access.get(BandLog, pk)
    form = CorrectionForm(submitted(request), log, access=access)
    if form.is_valid():
        try:
            given = form.cleaned_data
            correct_log(log, given["band"], form.details(), given["placement"])
            return redirect("log", pk)
        except ValidationError as error:
            form.add_error(None, error)
    context = {
        "form": form,
        "title": _("Details of %(name)s") % {"name": log},
        "intro": log.error or _("Its activity and alerts move with the band and start given here."),
        "log": log,
        "columns": columns_of(log),
        "borrowed": [answer for answer in answers_of(log) if answer.is_remembered],
        "submit": _("Save and analyse"),
        "back": reverse("log", args=[pk]),
    }
    return render(request, "analytics/details.html", context)


@requires(Permission.UPLOAD_LOGS)
def download(request: HttpRequest, access: Access, pk: UUID) -> HttpResponseBase:
    try:
        return original_of(access.get(BandLog, pk))
    except StoredFileLost as error:
        messages.error(request, str(error))
        return redirect("log", pk)


def original_of(log: BandLog) -> FileResponse:
    response = FileResponse(
        open_stored(log),
        as_attachment=True,
        filename=log.name,
        content_type="application/octet-stream",
    )
    response.block_size = 1 << 20  # it is unpacked in Python, where 4 kB at a time is slow
    return response
