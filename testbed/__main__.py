"""Runs a command with DATABASE_URL and REDIS_URL pointing at servers that are started for it."""

import os
import signal
import subprocess
import sys

from testbed.servers import PostgreSQL, Redis

if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with PostgreSQL(fsync="off", jit="off") as database, Redis() as broker:
        status = subprocess.call(
            sys.argv[1:], env=os.environ | database.variables | broker.variables
        )
    sys.exit(status)
