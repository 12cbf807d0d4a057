import os
import subprocess
import sys
from collections.abc import Sequence


class PytestRunner:
    """Lets `manage.py test` run the project's tests, which are written for pytest."""

    def __init__(self, failfast: bool = False, **options: object) -> None:
        self._flags = ["--exitfirst"] if failfast else []

    def run_tests(self, test_labels: Sequence[str]) -> int:
        env = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"}
        command = [sys.executable, "-m", "pytest", *self._flags, *test_labels]
        return subprocess.run(command, env=env, check=False).returncode
