"""What each part of a site uses as homes are added to it, and how much each resident stores.

    python -m benchmarks.sizing              # PostgreSQL and Redis, up to 1,000 residents
    python -m benchmarks.sizing --embedded   # SQLite and Valkey, up to 300

A home has 100 residents with live bands, 10 receivers and 4 nurses' screens.
"""

import argparse
import os
import tempfile
from contextlib import ExitStack

import django

from testbed import servers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--embedded", action="store_true")
    parser.add_argument("--seconds", type=int, default=30, help="at each size")
    given = parser.parse_args()
    with ExitStack() as running:
        kinds = [] if given.embedded else [servers.PostgreSQL, servers.Redis]
        others = [running.enter_context(kind()) for kind in kinds]
        os.environ.update(
            CARECENTER_HOME=running.enter_context(tempfile.TemporaryDirectory()),
            DJANGO_SETTINGS_MODULE="carecenter.settings",
            DATABASE_URL="",
            REDIS_URL="",
        )
        for server in others:
            os.environ.update(server.variables)
        site = running.enter_context(servers.Serve())
        django.setup()
        from benchmarks._sizing_run import measure_live, measure_storage

        homes = measure_live(site, others, [1, 3] if given.embedded else [1, 5, 10], given.seconds)
        measure_storage(homes[0])


if __name__ == "__main__":
    main()
