"""Accepts connections, gives each a thread, and enforces their limits.

Beyond Gunicorn's interface for custom workers, this uses `TConn`, with `data_ready` and `close`,
and `ThreadWorker.handle`. tests/carecenter/test_slow_clients.py runs all of them.
"""

import os
import resource
import selectors
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import TConn, ThreadWorker

from carecenter.stack._web import connections
from carecenter.stack._web.connections import Connection, Connections

_TICK_S = 0.25
# Room for new connections while the dropped ones close.
_SPARE_CONNECTIONS = 32
# Its socket and a file that it is sent, and as many again for uploads and the database.
_DESCRIPTORS_PER_CONNECTION = 4
# A stopping worker waits this long for a request that may be on its way.
_LAST_WAIT_S = 1.0


class ConnectionWorker(ThreadWorker):  # type: ignore[misc]
    def run(self) -> None:
        self._connections, self._most = Connections(), _most_connections()
        self._threads = ThreadPoolExecutor(self._most + _SPARE_CONNECTIONS, "connection")
        try:
            self._accept_until_stopped()
            give_up_at = time.monotonic() + self.cfg.graceful_timeout
            while self._connections.open and time.monotonic() < give_up_at:
                self._connections.drop_overdue(ahead_s=connections.TIMEOUT_S - _LAST_WAIT_S)
                time.sleep(0.05)
        finally:
            self._connections.drop_all()  # the process cannot end while a thread waits

    def _accept_until_stopped(self) -> None:
        with selectors.DefaultSelector() as selector:
            for listener in self.sockets:
                listener.setblocking(False)
                selector.register(listener, selectors.EVENT_READ)
            tick_at = 0.0
            while self.alive and self.ppid == os.getppid():
                if time.monotonic() >= tick_at:
                    tick_at = time.monotonic() + _TICK_S
                    self.notify()
                    self._connections.drop_overdue()
                self._connections.keep_to(self._most)
                if len(self._connections.open) >= self._most + _SPARE_CONNECTIONS:
                    time.sleep(0.01)
                    continue
                for key, _events in selector.select(_TICK_S):
                    self._accept(key.fileobj)

    def _accept(self, listener: Any) -> None:
        try:
            accepted, address = listener.accept()
        except (BlockingIOError, ConnectionAbortedError):  # another process took it, or it left
            return
        connection = Connection(accepted, self._connections)
        self._connections.open.add(connection)
        try:
            self._threads.submit(self._serve, connection, address, listener.getsockname())
        except RuntimeError:  # the system allows no more threads, so it is queued for one
            self._most = max(len(self._connections.open) - _SPARE_CONNECTIONS, _SPARE_CONNECTIONS)
            self.log.warning("Out of threads. Keeping to %d connections.", self._most)

    def _serve(self, connection: Connection, address: object, own_address: object) -> None:
        try:
            state = TConn(self.cfg, connection, address, own_address)
            state.data_ready = True  # or `handle` would give up on a silent client after 5 s
            while self.handle(state) and not connection.dropped_with:
                connection.expect_request()
            if connection.dropped_with and connection.buffered_bytes:  # part-way through headers
                connection.refuse(connection.dropped_with, as_json=False)
            with suppress(OSError):
                state.close(graceful=True)
        finally:
            connection.close()
            self._connections.open.discard(connection)


def _most_connections() -> int:
    """Raises the limit on open files, which is often 1,024, as far as is needed and allowed."""
    wanted = connections.MOST_CONNECTIONS * _DESCRIPTORS_PER_CONNECTION
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if 0 <= soft < allowed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    return allowed // _DESCRIPTORS_PER_CONNECTION
