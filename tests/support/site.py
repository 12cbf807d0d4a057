"""The real stack, started by the real command."""

import json
import os
import re
import signal
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager

import psutil
from django.core.files.base import ContentFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.support import ROOT, wait_for

MANAGE = [sys.executable, str(ROOT / "manage.py")]


def environment(home):
    ours = ("DJANGO_SETTINGS_MODULE", "PYTHONPATH", "DATABASE_URL", "REDIS_URL")
    kept = {k: v for k, v in os.environ.items() if k not in ours}
    return kept | {"CARECENTER_HOME": str(home)}


class Site:
    def __init__(self, process, log_path):
        self.process, self.log_path, self.token = process, log_path, None
        self.home = log_path.with_suffix("")
        # Patient, since several demos may be filling their databases at once.
        wait_for(lambda: "Ctrl-C" in self.output or process.poll() is not None, "the site", 300)
        assert process.poll() is None, self.output
        self.url = re.search(r"running at (http://\S+)/", self.output)[1]

    @property
    def output(self):
        return self.log_path.read_text()

    def service(self, word):
        """The service that we started whose command line has this word."""
        children = psutil.Process(self.process.pid).children()
        return next(child for child in children if word in " ".join(child.cmdline()))

    def request(self, path, body=None, content_type=None):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        headers |= {"Content-Type": content_type} if content_type else {}
        request = urllib.request.Request(self.url + path, body, headers)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(request, timeout=60) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as error:
            return error.code, error.read()

    def get(self, path):
        return json.loads(self.request(f"/api/v1/{path}")[1])

    def upload(self, band, content):
        body = encode_multipart(BOUNDARY, {"band": band, "file": ContentFile(content, "log.csv")})
        status, answer = self.request("/api/v1/logs/", body, MULTIPART_CONTENT)
        assert status == 202, answer
        return json.loads(answer)["uploads"][0]["log"]["id"]

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(60)


@contextmanager
def running(command, home, program=MANAGE):
    log_path = home.with_suffix(".log")
    with log_path.open("w") as log:
        process = subprocess.Popen(
            [*program, command, "--port", "0"],
            env=environment(home.name),  # relative, as users often give it
            cwd=home.parent,
            stdout=log,
            stderr=log,
        )
    try:
        yield Site(process, log_path)
    finally:
        process.terminate()
        process.wait(60)
        print(log_path.read_text())  # shown if the test failed
