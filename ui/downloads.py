import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from django.http import HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header


def csv_download(
    name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> HttpResponse:
    content = b"".join(_encoded(chain([header], rows)))
    # Without the mark, Excel reads the file in the machine's own code page.
    mark = b"" if content.isascii() else codecs.BOM_UTF8
    return HttpResponse(mark + content, headers=_headers(name))


def csv_stream(
    name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> StreamingHttpResponse:
    """For more rows than memory should hold."""
    parts = chain([codecs.BOM_UTF8], _encoded(chain([header], rows)))
    return StreamingHttpResponse(parts, headers=_headers(name))


def _headers(name: str) -> dict[str, str]:
    disposition = str(content_disposition_header(True, name))
    return {"Content-Type": "text/csv; charset=utf-8", "Content-Disposition": disposition}


def _encoded(rows: Iterator[Sequence[object]]) -> Iterator[bytes]:
    while some := list(islice(rows, 500)):
        text = io.StringIO()
        csv.writer(text).writerows([inert(cell) for cell in row] for row in some)
        yield text.getvalue().encode()


def inert(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell
