"""Whether an address reaches everyone whom it names.

Apprise drops a recipient that it cannot read, and without any it often writes to the sender.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from apprise import NotifyBase

# Where Apprise's plugins keep the recipients that they accepted.
_LISTS = """
    targets target_phones target_groups target_contacts phone topics groups devices channels rooms
    users
""".split()  # noqa: SIM905
_DROP_WARNING = re.compile(
    r"Dropp(?!.*Reply.To)|Ignoring invalid (phone|GoAlert)|ntfy topic|requires a team"
)
_OPTIONS = ("to", "cc", "bcc")


def has_recipients(plugin: "NotifyBase") -> bool:
    return any(getattr(plugin, name, None) for name in _LISTS)


def tells_of_a_drop(warnings: list[str]) -> bool:
    return any(map(_DROP_WARNING.search, warnings))


def splits_an_option(url: str) -> bool:
    """Apprise keeps only b of `to=a&to=b`, and only a of `to=a;b` or `to=a&b`."""
    pieces = [piece.partition("=") for piece in re.split("[&;]", url.partition("?")[2].lower())]
    names = [name for name, _, _ in pieces]
    return any(names.count(name) > 1 for name in _OPTIONS) or any(
        before in _OPTIONS and name and not sign
        for before, (name, sign, _) in zip(names, pieces[1:], strict=False)
    )


def skips_an_email(parts: dict[str, Any]) -> bool:
    """Apprise picks the good addresses out of a list, and logs nothing of the rest."""
    from apprise.utils.parse import parse_emails

    return any(
        _has_more(text, parse_emails(text))  # type: ignore[no-untyped-call]
        for text in _typed(parts)
    )


def skips_a_number(plugin: "NotifyBase", parts: dict[str, Any]) -> bool:
    """It does the same with phone numbers, or takes a bad one for the name of a group."""
    from apprise.utils.parse import parse_phone_no

    entries = (entry for text in _typed(parts) for entry in re.split("[,;]", text))
    groups = [*getattr(plugin, "groups", ()), *getattr(plugin, "target_contacts", ())]
    return any(
        _has_more(entry, parse_phone_no(entry, prefix=True))
        or (entry in groups and not any(map(str.isalpha, entry)))
        for entry in entries
        if not entry.startswith(("#", "@"))
    )


def _typed(parts: dict[str, Any]) -> Iterator[str]:
    yield from parts.get("targets") or ()
    yield from (parts["qsd"][name] for name in _OPTIONS if name in parts["qsd"])


def _has_more(text: str, found: list[str]) -> bool:
    for each in found:
        text = text.replace(each, "", 1)
    return any(sign.isalnum() for sign in text)
