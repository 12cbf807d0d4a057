"""Sending one message through Apprise, within a time limit."""

import threading
from typing import TYPE_CHECKING

from escalation.causes import Cause, Failure, failure_from
from escalation.library_log import overheard
from escalation.messages import Message

if TYPE_CHECKING:
    from apprise import NotifyBase

TIME_LIMIT_S = 20.0


def send(service: "NotifyBase", message: Message) -> Failure | None:
    """None if the service took it. Never call this in a transaction."""
    # Sockets time out by themselves, but not a look-up, nor a server that trickles its answer.
    # Apprise's own limit uses one small pool for all services, which a few of those would fill.
    results: list[Failure | None] = []
    thread = threading.Thread(target=lambda: results.append(_notify(service, message)), daemon=True)
    thread.start()
    thread.join(TIME_LIMIT_S)
    return results[0] if results else Failure(Cause.TIMED_OUT)


def _notify(service: "NotifyBase", message: Message) -> Failure | None:
    with overheard() as failures:
        try:
            body, body_format = _body_for(service, message)
            kind = "failure" if message.is_urgent else "info"
            if service.notify(
                body=body, title=message.title, body_format=body_format, notify_type=kind
            ):
                return None
        except Exception as error:
            failures.append(failure_from(error))
    return failures[0] if failures else Failure(Cause.OTHER)


def _body_for(service: "NotifyBase", message: Message) -> tuple[str, str]:
    """Apprise escapes a body that is declared as text, and passes on an undeclared one as it is."""
    from apprise import NotifyFormat
    from apprise.conversion import text_to_markdown

    if service.resolve_format(NotifyFormat.TEXT) == NotifyFormat.MARKDOWN:
        # It would escape the link's dots and hyphens too, after which it is no link.
        lines = [*map(text_to_markdown, message.lines), message.link and f"<{message.link}>"]
        return "\n\n".join(filter(None, lines)), NotifyFormat.MARKDOWN
    return "\n".join(filter(None, [*message.lines, message.link])), NotifyFormat.TEXT
