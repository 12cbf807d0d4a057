"""Sending one message through Apprise, within a time limit."""

import threading
from typing import TYPE_CHECKING

from escalation import paging, replies
from escalation.addresses import Service
from escalation.causes import Cause, Failure, Result, failure_from, refusal
from escalation.library_log import overheard
from escalation.messages import Message

if TYPE_CHECKING:
    from apprise import NotifyBase
    from requests import Response

TIME_LIMIT_S = 20.0


def send(service: Service, message: Message) -> Result:
    """Never call this in a transaction."""
    flaw = Failure(service.flaw) if service.flaw else None
    if service.reaches_nobody:
        return Result(flaw)
    # Sockets time out by themselves, but not a look-up, nor a server that trickles its answer.
    # Apprise's own limit uses one small pool for all services, which a few of those would fill.
    results: list[Result] = []
    thread = threading.Thread(target=lambda: results.append(_notify(service, message)), daemon=True)
    thread.start()
    thread.join(TIME_LIMIT_S)
    result = results[0] if results else Result(Failure(Cause.TIMED_OUT))
    return Result(flaw, went_out=True) if flaw and result.went_out else result


def _notify(service: Service, message: Message) -> Result:
    with overheard() as heard:
        try:
            paging.prepare(service, message)
            body, body_format = _body_for(service.plugin, message)
            kind = "info" if message.is_fault else "failure"
            if service.plugin.notify(
                body=body, title=message.title, body_format=body_format, notify_type=kind
            ):
                return _judge(service, heard.replies)
        except Exception as error:
            heard.failures.append(failure_from(error))
    return Result(heard.failures[0] if heard.failures else Failure(Cause.OTHER))


def _judge(service: Service, responses: list["Response"]) -> Result:
    """What became of a message that Apprise calls sent."""
    # Only SMTP makes no HTTP request, and its plugin fails when it has nobody to write to.
    if not responses and service.kind != "email":
        return Result(Failure(Cause.NO_REQUEST))
    for response in responses:
        # An address can turn redirects on, and one that makes a GET of a POST loses the message.
        if response.history and response.history[0].request.method != response.request.method:
            return Result(refusal(response.history[0].status_code))
    verdicts = [replies.was_taken(service.kind, each) for each in responses if not each.is_redirect]
    if False in verdicts:
        return Result(Failure(Cause.DECLINED))
    return Result(went_out=True, is_confirmed=replies.can_confirm(service) and all(verdicts))


def _body_for(plugin: "NotifyBase", message: Message) -> tuple[str, str]:
    """Apprise escapes a body that is declared as text, and passes on an undeclared one as it is."""
    from apprise import NotifyFormat
    from apprise.conversion import text_to_markdown

    if plugin.resolve_format(NotifyFormat.TEXT) == NotifyFormat.MARKDOWN:
        # It would escape the link's dots and hyphens too, after which it is no link.
        lines = [*map(text_to_markdown, message.lines), message.link and f"<{message.link}>"]
        return "\n\n".join(filter(None, lines)), NotifyFormat.MARKDOWN
    return "\n".join(filter(None, [*message.lines, message.link])), NotifyFormat.TEXT
