"""`carecenter serve` and `carecenter demo`."""

import argparse
import os
import sys

from carecenter import home
from carecenter.demo import folder as demo_folder
from carecenter.stack import Service, run_site


def serve(argv: list[str]) -> int:
    parser = _parser("serve", "Run the web server, broker, worker and beat on real data.")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    given = parser.parse_args(argv)
    if demo_folder.is_marked(home.data_folder()):
        raise SystemExit(f"{home.data_folder()} holds the demo. Set CARECENTER_HOME elsewhere.")
    return run_site(given.host, given.port, prepare=_first_start)


def demo(argv: list[str]) -> int:
    parser = _parser("demo", "Run the whole site on loopback, with a simulated day centre.")
    parser.add_argument("--reset", action="store_true", help="discard the demo and simulate anew")
    given = parser.parse_args(argv)
    os.environ[home.DEMO_FLAG] = "1"
    demo_folder.mark(home.data_folder())
    return run_site(
        "127.0.0.1",
        given.port,
        on_lock=lambda: demo_folder.clear_if_needed(home.data_folder(), reset=given.reset),
        prepare=_simulate,
        beside=lambda address: [
            Service("simulator", [sys.executable, "-m", "carecenter.demo", address])
        ],
    )


def _first_start(address: str) -> list[str]:
    from django.conf import settings

    from residents.accounts import needs_first_administrator

    if not needs_first_administrator():
        return []
    code = settings.CARECENTER_SETUP_CODE
    return [
        f"Create the first administrator at {address}set-up/?code={code}",
        f"Set-up code: {code}",
    ]


def _simulate(address: str) -> list[str]:
    from carecenter.demo.centre import ensure_centre

    logins = ensure_centre()
    return [
        "All people and data in it are simulated. Sign in as one of:",
        *(f"  username: {name:<14} password: {password}" for name, password in logins.items()),
        f"Stage a fall or a call as the nurse, at {address}alerts/",
        f"A simulated log with a fall is offered at {address}logs/upload/",
    ]


def _parser(name: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"carecenter {name}", description=description)
    parser.add_argument("--port", type=_port, default=8000, help="default 8000; 0 for any free one")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)
