"""The contact that the site sends its messages to."""

import json
import threading
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


class _Handler(BaseHTTPRequestHandler):
    server: "Desk"

    def do_POST(self) -> None:
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["message"]
        if self.server.intercept(message):
            return  # as if it had never come
        self.server.messages.append(message)
        self.send_response(200)
        self.end_headers()

    def log_message(self, *arguments: Any) -> None:
        pass


class Desk(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"json://127.0.0.1:{self.server_port}/"
        self.messages: list[str] = []
        self.intercept: Callable[[str], bool] = lambda message: False
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def times_told(self, name: str) -> int:
        return sum(name in message for message in self.messages)

    def handle_error(self, *request: Any) -> None:
        """The drill kills senders in mid-message."""
