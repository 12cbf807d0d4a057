"""A page of panels: each a chart with its one-sentence reading and its numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from ui.charts import Figure


@dataclass(frozen=True)
class Download:
    """Fetched by adding `csv=NAME` to the page's address, and only made then."""

    name: str
    label: str
    make: Callable[[], HttpResponse]


@dataclass(frozen=True)
class Panel:
    title: str
    reading: str
    figure: Figure | None = None
    warnings: Sequence[str] = ()
    # How to read the chart.
    note: str = ""
    # Gives markup. It is folded away under a chart unless `is_table_open`.
    table: Callable[[], str] | None = None
    is_table_open: bool = False
    downloads: Sequence[Download] = field(default_factory=list)

    @property
    def has_folded_table(self) -> bool:
        # A template that asked for `table` itself would render it.
        return self.table is not None and not self.is_table_open


def panels_page(
    request: HttpRequest,
    template: str,
    filters: BaseForm,
    build: Callable[[], dict[str, object]],
    **context: object,
) -> HttpResponse:
    """`build` runs only if the filters are valid: no figures are better than the wrong ones."""
    wanted = request.GET.get("csv")
    if filters.errors and wanted:
        return refusal(filters)
    context |= {"filters": filters} | ({} if filters.errors else build())
    if not wanted:
        return render(request, template, context)
    for download in _downloads(list(context.values())):
        if download.name == wanted:
            return download.make()
    raise Http404


def refusal(filters: BaseForm) -> HttpResponse:
    """In place of a download."""
    return HttpResponse(filters.errors.as_text(), status=400, content_type="text/plain")


def _downloads(thing: object) -> list[Download]:
    if isinstance(thing, list):
        return [download for each in thing for download in _downloads(each)]
    if isinstance(thing, Panel):
        return list(thing.downloads)
    return [thing] if isinstance(thing, Download) else []
