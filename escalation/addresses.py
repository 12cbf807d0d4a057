"""Which Apprise URLs a contact may have. No error here quotes one."""

from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from escalation.library_log import overheard

if TYPE_CHECKING:
    from apprise import NotifyBase

# Apprise's names for the services that carry a private message over the network. Others use the
# server's desktop, devices or files, or post in public; and a new release may add more such.
_BY_KIND = """
    acs brevo email mailersend mailgun office365 postmark resend sendgrid sendpulse ses smtp2go
    sparkpost

    africas_talking bulksms bulkvs burstsms clickatell clicksend cm d7networks eight00com exotel
    fortysixelks freemobile httpsms infobip kaleyra kavenegar messagebird mobilemessage msg91
    octopush plivo ringcentral serwersms seven sfr sinch smsc smseagle smsmanager sns telesign
    telnyx teltonika textbee twilio voipms vonage

    dingtalk discord feishu google_chat lark line matrix mattermost nextcloudtalk rocketchat
    signal_api slack synology telegram threema viber webexteams wecombot whatsapp workflows zoom
    zulip

    bark gotify home_assistant ntfy one_signal prowl pushbullet pushover pushsafer simplepush

    betterstack goalert ilert opsgenie pagerduty pagertree signl4 splunk squadcast xmatters

    apprise_api custom_form custom_json custom_xml ifttt
"""
SERVICES = frozenset(_BY_KIND.split())

_FILE_OPTIONS = {"attach", "keyfile", "pgp", "pgpkey", "pgpprv", "pgppub", "template", "wkd"}
# With these, a template is one that the service keeps.
_OWN_TEMPLATES = {"msg91", "sendgrid", "sendpulse", "whatsapp"}
_SOCKET_TIMEOUT_S = 8.0


def service_at(url: str) -> "NotifyBase":
    """Apprise's sender for the URL. Makes no connection."""
    # Loaded late, as most processes never send.
    from apprise import AppriseAsset
    from apprise.plugins import N_MGR, url_to_dict

    if not url.isprintable() or " " in url:
        raise ValidationError(_("Give one address, with no spaces. Write a space as %20."))
    with overheard():
        try:
            parts = url_to_dict(url)  # type: ignore[no-untyped-call]
        except Exception:
            parts = None
        if not parts:
            raise ValidationError(
                _("That is no address that Apprise knows. Compare it with the examples.")
            )
        plugin = N_MGR[parts["schema"]]
        _check_allowed(plugin.__module__.split(".")[2], parts)
        # A redirected POST becomes a GET, which would succeed with nothing delivered.
        asset = AppriseAsset(app_id="CareCenter", app_desc="CareCenter", http_redirects=False)
        timeouts = {"cto": _SOCKET_TIMEOUT_S, "rto": _SOCKET_TIMEOUT_S}
        try:
            service: NotifyBase = plugin(**parts | timeouts | {"asset": asset})
        except Exception:
            message = _("Part of this %(service)s address is missing or wrong, such as a token.")
            raise ValidationError(message % {"service": plugin.service_name}) from None
    return service


def _check_allowed(name: str, parts: dict[str, Any]) -> None:
    if name not in SERVICES:
        raise ValidationError(
            _("That kind of service is not allowed. Use email, SMS, chat, push or a webhook.")
        )
    allowed = {"template"} if name in _OWN_TEMPLATES else set()
    if options := _FILE_OPTIONS.intersection(parts.get("qsd", ())) - allowed:
        message = _("Leave out the option %(name)s, which can read files on the server.")
        raise ValidationError(message % {"name": min(options)})
