"""Reading the environment. A malformed value gives the safe default, and stops the start."""

import os
import re
from collections.abc import Collection
from urllib.parse import SplitResult, urlsplit

from carecenter import home
from carecenter.addresses import bracketed

_SWITCH = dict.fromkeys(["1", "on", "true", "yes"], True)
_SWITCH |= dict.fromkeys(["0", "off", "false", "no"], False)
_HOST = re.compile(r"[\w-]+(\.[\w-]+)*|\[[0-9a-f:.]+\]", re.ASCII)
_FOR_THE_DEMO_TOO = {"CARECENTER_DEBUG", "CARECENTER_IDLE_MINUTES"}


class Variables:
    def __init__(self) -> None:
        self.problems: list[str] = []

    def text(self, name: str) -> str:
        ignored = home.is_demo() and name not in _FOR_THE_DEMO_TOO
        return "" if ignored else os.environ.get(name, "").strip()

    def texts(self, name: str) -> list[str]:
        return [each.strip() for each in self.text(name).split(",") if each.strip()]

    def switch(self, name: str, default: bool = False) -> bool:
        text = self.text(name)
        if text and text.lower() not in _SWITCH:
            self.problems.append(f"{name} must be on or off, not “{text}”.")
        return _SWITCH.get(text.lower(), default)

    def number(self, name: str, default: int, least: int, most: int) -> int:
        text = self.text(name)
        if re.fullmatch(r"[0-9]{1,9}", text) and least <= int(text) <= most:
            return int(text)
        if text:
            self.problems.append(
                f"{name} must be a whole number from {least} to {most}, not “{text}”."
            )
        return default

    def hosts(self, name: str) -> list[str]:
        given = [host.lower() for host in self.texts(name)]
        for host in given:
            if "*" in host or host.startswith("."):
                self.problems.append(f"{name} has the wildcard “{host}”. Give each name in full.")
            elif not _HOST.fullmatch(host):
                self.problems.append(
                    f"{name} has “{host}”. Give bare names such as care.example.org, "
                    "with no scheme or port, separated by commas."
                )
        return list(filter(_HOST.fullmatch, given))

    def url(self, name: str, schemes: Collection[str], example: str) -> SplitResult | None:
        """A server's address, with no path. The message leaves it out: it may hold a password."""
        if not self.text(name):
            return None
        try:
            url = urlsplit(self.text(name))
            is_bare = url.path in ("", "/") and not url.query and not url.fragment
            if (
                url.scheme in schemes
                and is_bare
                and url.port != 0
                and _HOST.fullmatch(host_of(url))
            ):
                return url
        except ValueError:
            pass
        self.problems.append(f"{name} must be an address with no path, such as {example}.")
        return None


def host_of(url: SplitResult) -> str:
    return bracketed(url.hostname or "")
