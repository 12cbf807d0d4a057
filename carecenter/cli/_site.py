"""`carecenter serve` and `carecenter demo`."""

import os
from argparse import ArgumentParser
from functools import partial

from django.db import connections

from carecenter import home
from carecenter.cli._serving import add_host, add_port, first_start
from carecenter.demo import folder as demo_folder
from carecenter.stack.supervisor import Service
from carecenter.stack.whole import run_site


def serve(argv: list[str]) -> int:
    parser = ArgumentParser("carecenter serve", description="Run the whole site on real data.")
    add_host(parser)
    add_port(parser)
    given = parser.parse_args(argv)
    if demo_folder.is_marked(home.data_folder()):
        raise SystemExit(f"{home.data_folder()} holds the demo. Set CARECENTER_HOME elsewhere.")
    return run_site(given.host, given.port, prepare=first_start)


def demo(argv: list[str]) -> int:
    description = "Run the whole site on loopback, with a simulated day centre."
    parser = ArgumentParser("carecenter demo", description=description)
    add_port(parser)
    parser.add_argument("--reset", action="store_true", help="discard the demo and simulate anew")
    given = parser.parse_args(argv)
    os.environ[home.DEMO_FLAG] = "1"
    demo_folder.mark(home.data_folder())
    return run_site(
        "127.0.0.1",
        given.port,
        on_lock=lambda: demo_folder.clear_if_needed(home.data_folder(), reset=given.reset),
        prepare=_simulate,
        beside=lambda address: [Service("simulator", partial(_run_receivers, address))],
    )


def _simulate(address: str) -> list[str]:
    from carecenter.demo.centre import ensure_centre

    def simulate() -> None:
        ensure_centre()
        connections.close_all()

    Service("simulation", simulate).run_once()
    logins = ensure_centre()
    return [
        "All people and data in it are simulated. Sign in as one of:",
        *(f"  username: {name:<14} password: {password}" for name, password in logins.items()),
        f"Stage a fall or a call as the nurse, at {address}alerts/",
        f"A simulated log with a fall is offered at {address}logs/upload/",
    ]


def _run_receivers(address: str) -> None:
    from carecenter.demo.live import run

    run(address)
