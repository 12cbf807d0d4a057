"""What the commands that serve pages have in common."""

import argparse


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=_port, default=8000, help="default 8000; 0 for any free one")


def add_host(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")


def first_start(address: str) -> list[str]:
    from django.conf import settings

    from residents.accounts import needs_first_administrator

    if not needs_first_administrator():
        return []
    code = settings.CARECENTER_SETUP_CODE
    address = f"{settings.CARECENTER_URL}/" if settings.CARECENTER_URL else address
    return [
        f"Create the first administrator at {address}set-up/?code={code}",
        f"Set-up code: {code}",
    ]


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)
