"""Whether a service's reply confirms that it took the message.

Most of Apprise's plugins look only at the HTTP status, and some services refuse with a 200.
A service that is not listed here is never taken to have confirmed anything.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from escalation.addresses import Service

if TYPE_CHECKING:
    from requests import Response

# These refuse with an HTTP or SMTP status. For the home's own webhook, the status is the contract.
_BY_STATUS = """
    acs brevo email mailgun office365 postmark resend sendgrid ses
    freemobile messagebird plivo sinch sns telnyx threema twilio
    discord google_chat matrix mattermost nextcloudtalk signal_api slack telegram webexteams zulip
    bark home_assistant prowl pushbullet pushover betterstack goalert
    custom_form custom_json custom_xml
""".split()  # noqa: SIM905
# Apprise finds a refusal in these services' JSON, though some plugins pass a reply that is no JSON.
_READ_BY_APPRISE = """
    africas_talking cm infobip kaleyra mobilemessage serwersms sfr smsc smseagle teltonika textbee
    voipms feishu lark viber pushsafer
""".split()  # noqa: SIM905


def _every(entries: list[dict[str, Any]], key: str, wanted: object) -> bool:
    return bool(entries) and all(str(entry[key]) == str(wanted) for entry in entries)


def _seven(reply: Any) -> bool:
    """Some errors come as a bare code."""
    if isinstance(reply, dict):
        return str(reply["success"]) == "100" and all(
            each["success"] for each in reply.get("messages", [])
        )
    return int(reply) == 100


# Given the reply's JSON, each says whether the message was taken. Another form raises an error.
_JSON_READERS: dict[str, Callable[[Any], bool]] = {
    "bulkvs": lambda reply: _every(reply["Results"], "Status", "SUCCESS"),
    "burstsms": lambda reply: reply["error"]["code"] == "SUCCESS" and not reply.get("fails"),
    "clickatell": lambda reply: _every(reply["messages"], "accepted", True),
    "clicksend": lambda reply: _every(reply["data"]["messages"], "status", "SUCCESS"),
    "dingtalk": lambda reply: reply["errcode"] == 0,
    "fortysixelks": lambda reply: reply["status"] != "failed",
    "gotify": lambda reply: bool(reply["id"]),
    "mailersend": lambda reply: not reply["warnings"],
    "msg91": lambda reply: reply["type"] == "success",
    "ntfy": lambda reply: bool(reply["id"]),
    "one_signal": lambda reply: not reply.get("errors") and bool(reply["id"]),
    "seven": _seven,
    "smtp2go": lambda reply: reply["data"]["succeeded"] > 0 and not reply["data"]["failed"],
    "sparkpost": lambda reply: reply["results"]["total_rejected_recipients"] == 0,
    "splunk": lambda reply: reply["result"] == "success",
    "synology": lambda reply: reply["success"] is True,
    "vonage": lambda reply: _every(reply["messages"], "status", 0),
    "wecombot": lambda reply: reply["errcode"] == 0,
} | dict.fromkeys(_READ_BY_APPRISE, lambda reply: bool(reply.keys()))
# Their reply can tell of a refusal, but they make other checks only after replying.
_CHECK_LATER = {"mailersend", "msg91"}

CONFIRMING = frozenset({*_BY_STATUS, *_JSON_READERS, "smsmanager"} - _CHECK_LATER)


def can_confirm(service: Service) -> bool:
    # A sandbox delivers nothing, and Discord does not wait for the result of a spoken message.
    plugin = service.plugin
    is_blind = getattr(plugin, "mode", "") == "sandbox" or getattr(plugin, "tts", False)
    return service.kind in CONFIRMING and not is_blind


def was_taken(kind: str, reply: "Response") -> bool | None:
    """For a reply that Apprise took for a success. None if it does not say."""
    if kind in _BY_STATUS:
        return True
    if kind == "smsmanager":
        return {"OK": True, "ERROR": False}.get(reply.text.partition("|")[0].strip())
    try:
        return _JSON_READERS[kind](reply.json())
    except (LookupError, TypeError, ValueError, AttributeError):
        return None
