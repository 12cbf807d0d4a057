"""The command line. A bad option is refused by name before anything starts."""

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from urllib.parse import SplitResult, urlsplit

from rockbox import __version__
from rockbox.advertisement import normalise_address

T = TypeVar("T")

_MOST_TOKEN_BYTES = 500


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rockbox",
        description="Listen for wrist bands and beacons, and post what is heard to CareCenter.",
        allow_abbrev=False,  # or --token SECRET would be taken for a file, and be shown
    )
    add = parser.add_argument
    add("--version", action="version", version=f"rockbox {__version__}")
    add("--url", required=True, type=_checked(_url), help="the site, like https://care.example")
    add(
        "--token-file",
        dest="token",
        metavar="FILE",
        required=True,
        type=_checked(_token),
        help="a file that holds this receiver's token",
    )
    add("--ca-file", metavar="FILE", type=Path, help="trust these certificates, not the system's")
    add(
        "--spool",
        metavar="FOLDER",
        type=Path,
        help="where batches wait (default: ~/.local/state/rockbox)",
    )
    add(
        "--spool-mb",
        metavar="N",
        type=_checked(_megabytes),
        default=200,
        help="past this size the oldest plain sightings are dropped (default: %(default)s)",
    )
    add(
        "--beacon",
        metavar="ADDRESS",
        action="append",
        default=[],
        type=_checked(normalise_address),
        help="forward sightings of this address, whatever it broadcasts; may be repeated",
    )
    source = parser.add_mutually_exclusive_group().add_argument
    source("--adapter", metavar="NAME", help="like hci1 (default: the first that is on)")
    source("--replay", metavar="FILE", type=Path, help="play a recording in place of the radio")
    add("--record", metavar="FILE", type=Path, help="also write bands and beacons to a new file")
    return parser


def default_spool() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "rockbox"


def _checked(convert: Callable[[str], T]) -> Callable[[str], T]:
    """Otherwise argparse hides the cause and shows the value, which may be a secret."""

    def checked(text: str) -> T:
        try:
            return convert(text)
        except OSError as error:
            raise argparse.ArgumentTypeError(f"cannot read it: {error.strerror}") from None
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


def _url(text: str) -> SplitResult:
    url = urlsplit(text)
    if url.scheme not in ("http", "https") or not url.hostname or not re.fullmatch("[!-~]+", text):
        raise ValueError("give the site's address in ASCII, beginning with https:// or http://")
    if "@" in url.netloc or url.query or url.fragment:
        raise ValueError("give the site's address with no user, password, ? or #")
    if url.port == 0:  # reading it refuses a port that is no number, or is too high
        raise ValueError("the port cannot be 0")
    try:
        url.hostname.encode("idna")
    except UnicodeError:
        raise ValueError("a part of the host's name is empty or too long") from None
    return url


def _token(name: str) -> str:
    with Path(name).open("rb") as file:
        token = file.read(_MOST_TOKEN_BYTES + 1).removeprefix(b"\xef\xbb\xbf").strip()
    if len(token) > _MOST_TOKEN_BYTES or not re.fullmatch(rb"[!-~]+", token):
        raise ValueError("the file must hold the token that the site showed, and nothing else")
    return token.decode()


def _megabytes(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,6}", text):
        raise ValueError("give a whole number from 1 to 9999999")
    return int(text)
