import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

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
    return StreamingHttpResponse(csv_parts(header, rows), headers=_headers(name))


def csv_parts(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    return chain([codecs.BOM_UTF8], _encoded(chain([header], rows)))


def zip_stream(name: str, members: Iterable[tuple[str, Iterable[bytes]]]) -> StreamingHttpResponse:
    """One that breaks off lacks its directory, and so cannot pass for a whole one."""
    return StreamingHttpResponse(_zipped(members), headers=_headers(name, "application/zip"))


class _Outbox(io.RawIOBase):
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(data)

    def take(self) -> list[bytes]:
        parts, self._parts = self._parts, []
        return parts


def _zipped(members: Iterable[tuple[str, Iterable[bytes]]]) -> Iterator[bytes]:
    outbox = _Outbox()
    with ZipFile(outbox, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, parts in members:
            with archive.open(name, "w", force_zip64=True) as member:
                for part in parts:
                    member.write(part)
                    yield from outbox.take()
    yield from outbox.take()


def _headers(name: str, kind: str = "text/csv; charset=utf-8") -> dict[str, str]:
    disposition = str(content_disposition_header(True, name))
    return {"Content-Type": kind, "Content-Disposition": disposition}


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
