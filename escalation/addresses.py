"""Which Apprise URLs a contact may have. No error here quotes one."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from escalation import recipients
from escalation.causes import Cause
from escalation.library_log import overheard

if TYPE_CHECKING:
    from apprise import NotifyBase

# Apprise's names for the services that carry a private message over the network. Others use the
# server's desktop, devices or files, or post in public; and a new release may add more such.
_MAIL = """
    acs brevo email mailersend mailgun office365 postmark resend sendgrid sendpulse ses smtp2go
    sparkpost
""".split()  # noqa: SIM905
_SMS = """
    africas_talking bulksms bulkvs burstsms clickatell clicksend cm d7networks eight00com exotel
    fortysixelks freemobile httpsms infobip kaleyra kavenegar messagebird mobilemessage msg91
    octopush plivo ringcentral serwersms seven sfr sinch smsc smseagle smsmanager sns telesign
    telnyx teltonika textbee twilio voipms vonage
""".split()  # noqa: SIM905
_OTHERS = """
    dingtalk discord feishu google_chat lark line matrix mattermost nextcloudtalk rocketchat
    signal_api slack synology telegram threema viber webexteams wecombot whatsapp workflows zoom
    zulip

    bark gotify home_assistant ntfy one_signal prowl pushbullet pushover pushsafer simplepush

    betterstack goalert ilert opsgenie pagerduty pagertree signl4 splunk squadcast xmatters

    apprise_api custom_form custom_json custom_xml ifttt
""".split()  # noqa: SIM905
SERVICES = frozenset(_MAIL + _SMS + _OTHERS)

# The rest have a sound default, such as the webhook's own channel or all of the account's phones.
_NEED_A_RECIPIENT = {*_MAIL, *_SMS} - {"freemobile"} | {
    *("bark", "goalert", "line", "nextcloudtalk", "ntfy", "one_signal", "signal_api"),
    *("telegram", "threema", "viber", "whatsapp"),
}
# With no recipient, these write to the sender's own inbox or the bot's owner, who may be reading.
_REACH_THE_OWNER = {*_MAIL, "signal_api", "telegram"}

_FILE_OPTIONS = {"attach", "keyfile", "pgp", "pgpkey", "pgpprv", "pgppub", "template", "wkd"}
# With these, a template is one that the service keeps.
_OWN_TEMPLATES = {"msg91", "sendgrid", "sendpulse", "whatsapp"}
_SOCKET_TIMEOUT_S = 8.0


@dataclass(frozen=True)
class Service:
    # As in SERVICES.
    kind: str
    plugin: "NotifyBase"
    # The names of the options that the address gives.
    options: frozenset[str]
    # A new address with a flaw is refused. A stored one is used while it may reach someone.
    flaw: Cause | None
    reaches_nobody: bool


def service_at(url: str) -> Service:
    """Apprise's sender for the URL, good for one message. Makes no connection."""
    # Loaded late, as most processes never send.
    from apprise import AppriseAsset
    from apprise.plugins import N_MGR, url_to_dict

    if not url.isprintable() or " " in url:
        raise ValidationError(_("Give one address, with no spaces. Write a space as %20."))
    with overheard() as heard:
        try:
            parts = url_to_dict(url)  # type: ignore[no-untyped-call]
        except Exception:
            parts = None
        if not parts:
            if _authority(url).count("@") > 1:
                raise ValidationError(Cause.NO_HOST.label)
            raise ValidationError(
                _("That is no address that Apprise knows. Compare it with the examples.")
            )
        plugin = N_MGR[parts["schema"]]
        kind = plugin.__module__.split(".")[2]
        _check_allowed(kind, parts)
        is_misread = _host_is_misread(url, plugin, parts)
        # A redirected POST becomes a GET, which would succeed with nothing delivered.
        asset = AppriseAsset(app_id="CareCenter", app_desc="CareCenter", http_redirects=False)
        timeouts = {"cto": _SOCKET_TIMEOUT_S, "rto": _SOCKET_TIMEOUT_S}
        try:
            sender: NotifyBase = plugin(**parts | timeouts | {"asset": asset})
        except Exception:
            if is_misread:
                raise ValidationError(Cause.NO_HOST.label) from None
            message = _("Part of this %(service)s address is missing or wrong, such as a token.")
            raise ValidationError(message % {"service": plugin.service_name}) from None
    if kind == "email" and not getattr(sender, "smtp_host", ""):
        return Service(kind, sender, frozenset(), Cause.NO_HOST, reaches_nobody=True)
    is_unnamed = kind in _NEED_A_RECIPIENT and not parts.get("targets")
    has_dropped = _drops_a_recipient(url, kind, sender, parts, heard.warnings)
    is_empty = not recipients.has_recipients(sender)
    flaws = {
        Cause.NO_HOST: is_misread,
        Cause.BAD_RECIPIENT: has_dropped,
        Cause.NO_RECIPIENT: is_unnamed or (is_empty and kind in _NEED_A_RECIPIENT),
    }
    return Service(
        kind,
        sender,
        options=frozenset(parts.get("qsd", ())),
        flaw=next((cause for cause, is_so in flaws.items() if is_so), None),
        reaches_nobody=(
            kind not in _REACH_THE_OWNER if is_unnamed else is_empty and kind in _NEED_A_RECIPIENT
        ),
    )


def _drops_a_recipient(
    url: str, kind: str, plugin: "NotifyBase", parts: dict[str, Any], warnings: list[str]
) -> bool:
    return (
        recipients.tells_of_a_drop(warnings)
        or recipients.splits_an_option(url)
        or (kind in _MAIL and recipients.skips_an_email(parts))
        # An SNS topic's name may be any word.
        or (kind in _SMS and kind != "sns" and recipients.skips_a_number(plugin, parts))
    )


def _authority(url: str) -> str:
    return re.split("[/?]", url.partition("://")[2])[0]


def _host_is_misread(url: str, plugin: "type[NotifyBase]", parts: dict[str, Any]) -> bool:
    """Apprise ends the password at the first @, and may take what follows for the host."""
    authority = _authority(url)
    if authority.count("@") < 2 or "@{host}" not in " ".join(plugin.templates):
        return False
    return authority.rpartition("@")[2].lower().split(":")[0] != (parts["host"] or "").lower()


def _check_allowed(name: str, parts: dict[str, Any]) -> None:
    if name not in SERVICES:
        raise ValidationError(
            _("That kind of service is not allowed. Use email, SMS, chat, push or a webhook.")
        )
    allowed = {"template"} if name in _OWN_TEMPLATES else set()
    if options := _FILE_OPTIONS.intersection(parts.get("qsd", ())) - allowed:
        message = _("Leave out the option %(name)s, which can read files on the server.")
        raise ValidationError(message % {"name": min(options)})
