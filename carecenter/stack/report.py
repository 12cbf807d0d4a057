"""The supervisor's messages."""

import os
from contextlib import suppress

_STDERR = 2


def report(message: str) -> None:
    """A log on a full disk must not end the site. Unbuffered, as a fork flushes and would fail."""
    with suppress(OSError):
        os.write(_STDERR, f"{message}\n".encode())
