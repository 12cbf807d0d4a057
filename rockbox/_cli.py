"""The `rockbox` command."""

import argparse
import asyncio
import fcntl
import logging
import os
import ssl
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rockbox import _recording
from rockbox._notices import describe, log
from rockbox._options import default_spool, make_parser
from rockbox._program import Program, Source
from rockbox._site import Site


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser()
    options, unknown = parser.parse_known_args(arguments)
    if unknown:  # not repeated, in case one is the token
        parser.error("there is an argument that is not among those above")
    logging.basicConfig(format="%(levelname)s %(message)s", level=logging.INFO)
    os.umask(0o077)  # the spool and recordings hold health data
    folder = options.spool or default_spool()
    try:
        site, source = _site(options), _source(options)
        _claim(folder)
        recorder = _recording.Recorder(options.record) if options.record else None
    except (OSError, ValueError) as error:
        parser.exit(2, f"rockbox: error: {error}\n")
    program = Program(site, folder, options.spool_mb * 1_000_000, set(options.beacon), recorder)
    return asyncio.run(program.run(source))


def _site(options: argparse.Namespace) -> Site:
    if options.url.scheme == "http":
        if options.ca_file:
            raise ValueError("--ca-file needs a --url that begins with https://")
        if options.url.hostname not in ("localhost", "127.0.0.1", "::1"):
            log.warning("With http://, others on the network can read the token and the data.")
        return Site(options.url, options.token)
    try:
        return Site(options.url, options.token, ssl.create_default_context(cafile=options.ca_file))
    except OSError as error:
        raise ValueError(f"cannot read certificates from {options.ca_file}: {error}") from None


def _source(options: argparse.Namespace) -> Source:
    if options.replay:
        if not options.replay.is_file():
            raise ValueError(f"{options.replay} is not a file")
        # All of it is checked before any of it is sent.
        log.info("Replaying %d advertisements.", sum(1 for _ in _recording.read(options.replay)))
        return partial(_recording.replay, options.replay)
    try:
        from rockbox._scanner import Scanner
    except ImportError as error:
        raise ValueError(f"the radio needs Bleak 3: pip install bleak ({error})") from None
    return lambda hear: Scanner(hear, options.adapter).run()


def _claim(folder: Path) -> None:
    """Hold the folder until the process ends, however it ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise ValueError(f"another rockbox is using {folder}: stop it, or give --spool") from None
    except OSError as error:  # a failed SD card is no reason to miss a fall
        log.error("Cannot use the spool's folder: %s", describe(error))
