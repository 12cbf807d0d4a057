"""A real web server on loopback, for webhooks."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        name = self.path.split("/")[1]
        self.server.heard.append((name, body))
        self.server.meanwhile(name)
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(f"You sent {self.path}".encode())

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def log_message(self, *args):
        pass


class Hooks(ThreadingHTTPServer):
    status = 200

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Hook)
        self.heard, self.meanwhile = [], lambda name: None

    def url(self, name, scheme="json"):
        return f"{scheme}://127.0.0.1:{self.server_port}/{name}/s3cret"

    def news(self):
        """Who has been told since this was last asked."""
        heard, self.heard = self.heard, []
        return sorted(name for name, _ in heard)
