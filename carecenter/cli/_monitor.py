"""`carecenter monitor`."""

import argparse
import os
import signal

import django


def main(argv: list[str]) -> int:
    description = "Follow receivers, escalate and deliver alerts. `carecenter serve` runs one."
    argparse.ArgumentParser("carecenter monitor", description=description).parse_args(argv)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")
    django.setup()
    from carecenter.monitor import Monitor

    monitor = Monitor()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: monitor.stop.set())
    return monitor.run()
