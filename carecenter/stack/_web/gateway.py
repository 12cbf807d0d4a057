"""The WSGI layer between a connection's thread, which may wait, and Django's, which must not.

Large uploads and downloads do not fit in memory. A few at a time run on their connection's thread.
"""

import errno
import io
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment
from wsgiref.util import FileWrapper

from django import db
from django.conf import settings
from django.core.exceptions import BadRequest

from carecenter.middleware import limits
from carecenter.stack._web.connections import PIECE_BYTES, Connection

# By who sends. Watches that fill the processor, or posts that wait for the database, then cannot
# keep a receiver's fall or a nurse's page waiting for a thread.
DJANGO_THREADS = {"/api/v1/receiver/": 4, "/api/v1/band/": 2, "": 6}
MOST_DOWNLOADS = 4
# Most clients read no answer until they have sent everything.
_MOST_DISCARDED_BYTES = 32_000_000


@dataclass
class _Answer:
    status: str
    headers: list[tuple[str, str]]
    content: bytes
    stream: Any = None


class _File(FileWrapper):
    def __init__(self, file: Any, block_size: int = 0) -> None:
        super().__init__(file, max(block_size, PIECE_BYTES))


class _Body:
    """The request's body as it arrives. Unlike Gunicorn's, it raises if the body breaks off."""

    def __init__(self, environ: WSGIEnvironment) -> None:
        self._source, self._connection = environ["wsgi.input"], environ["gunicorn.socket"]
        self.unread_bytes = limits.stated_size(environ)
        self.is_broken = False

    def read(self, size: int) -> bytes:
        return self._checked(self._source.read, size)

    def readline(self, size: int) -> bytes:
        return self._checked(self._source.readline, size)

    def read_whole(self, size: int) -> bytes | None:
        with suppress(BadRequest):
            content = self.read(size)
            if len(content) == size or self.unread_bytes <= 0:
                return content
        return None

    def discard(self) -> None:
        with suppress(BadRequest):
            while 0 < self.unread_bytes <= _MOST_DISCARDED_BYTES:
                self.read(PIECE_BYTES)

    def _checked(self, read: Any, size: int) -> bytes:
        try:
            data: bytes = read(size)
            self.is_broken |= size > 0 and not data and self.unread_bytes > 0
        except OSError:  # which Gunicorn's errors about chunks are too
            self.is_broken = True
        self._connection.buffered_bytes = 0
        if self.is_broken:
            raise BadRequest("The body broke off.")
        self.unread_bytes -= len(data)
        return data


class Gateway:
    def __init__(self, django: WSGIApplication) -> None:
        self._django = django
        # Their threads start only when needed, and so after the fork.
        self._pools = {path: ThreadPoolExecutor(n, "django") for path, n in DJANGO_THREADS.items()}
        # One more than are admitted, so that the others can be refused.
        self._uploads = threading.Semaphore(limits.MOST_UPLOADS + 1)
        self._downloads = threading.Semaphore(MOST_DOWNLOADS)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        connection: Connection = environ["gunicorn.socket"]
        body = _Body(environ)
        environ["wsgi.file_wrapper"] = _File
        answer = self._answer(environ, body)
        if answer.stream is None:
            connection.set_buffered(len(answer.content))
            start_response(answer.status, answer.headers)
            yield answer.content
        else:
            yield from self._stream(environ, start_response, answer)
        del answer
        connection.buffered_bytes = 0
        body.discard()

    def _answer(self, environ: WSGIEnvironment, body: _Body) -> _Answer:
        connection: Connection = environ["gunicorn.socket"]
        if (size := limits.bytes_to_buffer(environ)) is None:
            environ["wsgi.input"] = body
            with _on_this_thread(environ, self._uploads):
                answer = self._run_django(environ)
            if not body.is_broken:
                return answer
        elif (content := body.read_whole(size)) is not None:
            connection.buffered_bytes = len(content)
            with io.BytesIO(content) as environ["wsgi.input"]:
                path = next(each for each in self._pools if environ["PATH_INFO"].startswith(each))
                return self._pools[path].submit(self._run_django, environ).result()
        raise _refusal(environ, connection.dropped_with or HTTPStatus.BAD_REQUEST)

    def _run_django(self, environ: WSGIEnvironment) -> _Answer:
        started: list[Any] = []
        response: Any = self._django(environ, lambda *head: started.extend(head))  # type: ignore[arg-type]
        status, headers = started
        if isinstance(response, _File) or response.streaming:
            return _Answer(status, headers, b"", response)
        with closing(response):
            return _Answer(status, headers, response.content)

    def _stream(
        self, environ: WSGIEnvironment, start_response: StartResponse, answer: _Answer
    ) -> Iterator[bytes]:
        with ExitStack() as place, closing(answer.stream):
            # A static file holds no database connection, and little memory.
            if not environ["PATH_INFO"].startswith(settings.STATIC_URL):
                place.enter_context(_on_this_thread(environ, self._downloads))
            start_response(answer.status, answer.headers)
            try:
                yield from answer.stream
            finally:
                # Frees an unfinished export's cursors while their database is still open.
                answer.stream.streaming_content = ()


@contextmanager
def _on_this_thread(environ: WSGIEnvironment, places: threading.Semaphore) -> Iterator[None]:
    if not environ["gunicorn.socket"].wait_for(places):
        raise _refusal(environ, HTTPStatus.TOO_MANY_REQUESTS)
    try:
        yield
    finally:
        places.release()
        db.connections.close_all()  # or each connection's thread would keep one open


def _refusal(environ: WSGIEnvironment, status: HTTPStatus) -> OSError:
    """Sends it, and returns the error on which Gunicorn quietly closes the connection."""
    environ["gunicorn.socket"].refuse(status, as_json=environ["PATH_INFO"].startswith("/api/"))
    return ConnectionResetError(errno.ECONNRESET, status.phrase)
