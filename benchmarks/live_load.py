"""Simulated receivers drive a real site, while a nurse's browser waits for each fall.

    python -m benchmarks.live_load              # PostgreSQL and Redis, 500 bands, 50 receivers
    python -m benchmarks.live_load --embedded   # SQLite and Valkey, 50 bands, 10 receivers

There is one fall a second, first on a quiet site and then while band-days are being uploaded and
analysed. The exit status is 1 if anything is lost or a 99th percentile is 2 s or more.
"""

import argparse
import os
import sys
import tempfile
from contextlib import ExitStack

import django

from testbed import servers


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--embedded", action="store_true")
    parser.add_argument("--seconds", type=int, default=300, help="of each of the two phases")
    given = parser.parse_args()
    with ExitStack() as running:
        os.environ.update(
            CARECENTER_HOME=running.enter_context(tempfile.TemporaryDirectory()),
            DATABASE_URL="" if given.embedded else running.enter_context(servers.PostgreSQL()).url,
            REDIS_URL="" if given.embedded else running.enter_context(servers.Redis()).url,
            DJANGO_SETTINGS_MODULE="carecenter.settings",
            DJANGO_ALLOW_ASYNC_UNSAFE="1",  # Playwright's event loop is in the main thread
        )
        address = running.enter_context(servers.Serve()).address
        django.setup()
        from benchmarks._live_run import measure

        bands, receivers = (50, 10) if given.embedded else (500, 50)
        return int(not measure(address, bands, receivers, given.seconds))


if __name__ == "__main__":
    sys.exit(main())
