"""An address for each allowed service, and a server on loopback that answers for them all."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

from requests.adapters import HTTPAdapter

SENDER, NURSE, NURSE_MAIL = "15550100001", "15550100002", "nurse@example.org"
_FROM, _HOST, _ID = "care@example.org", "service.example", "0b6f1c1e-1111-4222-8333-444455556666"

# Each lacks only its recipients, which follow as a path.
MAIL = {
    "acs": f"acs://{_FROM}/a2V5/{_HOST}",
    "brevo": f"brevo://key:{_FROM}",
    "mailersend": f"mailersend://key:{_FROM}",
    "mailgun": f"mailgun://{_FROM}/key",
    "office365": f"azure://{_FROM}/tenant/ab-cd/secret",
    "postmark": f"postmark://key:{_FROM}",
    "resend": f"resend://key:{_FROM}",
    "sendgrid": f"sendgrid://key:{_FROM}",
    "sendpulse": f"sendpulse://{_FROM}/id/secret",
    "ses": f"ses://{_FROM}/AKID/secret/eu-west-2",
    "smtp2go": f"smtp2go://{_FROM}/key",
    "sparkpost": f"sparkpost://{_FROM}/key",
}
SMS = {
    "africas_talking": "atalk://user@key",
    "bulksms": "bulksms://id:secret@",
    "bulkvs": f"bulkvs://user:secret@{SENDER}",
    "burstsms": f"burstsms://key:secret@{SENDER}",
    "clickatell": "clickatell://key",
    "clicksend": "clicksend://user:key@",
    "cm": f"cm://{_ID}",
    "d7networks": "d7sms://token@",
    "eight00com": f"eight00com://token@{SENDER}",
    "exotel": f"exotel://sid:token@{SENDER}",
    "fortysixelks": f"46elks://user:secret@{SENDER}",
    "httpsms": f"httpsms://key@{SENDER}",
    "infobip": f"infobip://key@{_HOST}",
    "kaleyra": "kaleyra://sid:key@CARE",
    "kavenegar": "kavenegar://key",
    "messagebird": f"msgbird://{'a' * 25}/{SENDER}",
    "mobilemessage": "mobilemessage://user:secret@CARE",
    "msg91": "msg91://template@key",
    "octopush": f"octopush://{_FROM}/key",
    "plivo": f"plivo://{'a' * 20}@{'b' * 30}/{SENDER}",
    "ringcentral": f"ringc://{SENDER}:secret@id/secret",
    "serwersms": "serwersms://user:secret@CARE",
    "seven": "seven://key",
    "sfr": "sfr://user:secret@1",
    "signal_api": f"signals://{_HOST}/{SENDER}",
    "sinch": f"sinch://abc:def@{SENDER}",
    "smsc": "smsc://user:secret@",
    "smseagle": f"smseagles://token@{_HOST}",
    "smsmanager": "smsmgr://key@",
    "sns": "sns://AKID/secret/eu-west-2",
    "telesign": "telesign://id:key@",
    "telnyx": f"telnyx://key@{SENDER}",
    "teltonika": f"teltonikas://user:secret@{_HOST}",
    "textbee": "textbee://key",
    "threema": "threema://*THEGWID@secret",
    "twilio": f"twilio://ACabc:token@{SENDER}",
    "voipms": f"voipms://secret:{_FROM}/{SENDER}",
    "vonage": f"vonage://key:secret@{SENDER}",
    "whatsapp": "whatsapp://token@12345",
}


def addressed(kind, *recipients):
    start = (MAIL | SMS)[kind]
    return start + ("" if start.endswith("@") else "/") + "/".join(recipients)


def nurse_at(kind):
    return NURSE_MAIL if kind in MAIL else {"mobilemessage": "61491570006"}.get(kind, NURSE)


ADDRESSES = {kind: addressed(kind, nurse_at(kind)) for kind in MAIL | SMS} | {
    "apprise_api": f"apprises://{_HOST}/token",
    "bark": f"barks://{_HOST}/device",
    "betterstack": "betterstack://token",
    "custom_form": f"forms://{_HOST}",
    "custom_json": f"jsons://{_HOST}",
    "custom_xml": f"xmls://{_HOST}",
    "dingtalk": "dingtalk://token",
    "discord": "discord://123/token",
    "feishu": "feishu://token",
    "freemobile": "freemobile://user@secret",
    "goalert": f"goalerts://{_HOST}/{_ID}",
    "google_chat": "gchat://space/key/token",
    "gotify": f"gotifys://{_HOST}/token",
    "home_assistant": f"hassios://{_HOST}/token",
    "ifttt": "ifttt://key/fall",
    "ilert": "ilert://key",
    "lark": "lark://token",
    "line": "line://token/nurse",
    "matrix": f"matrixs://user:token@{_HOST}?mode=slack",
    "mattermost": f"mmosts://{_HOST}/token",
    "nextcloudtalk": f"nctalks://user:secret@{_HOST}/room",
    "ntfy": f"ntfys://{_HOST}/falls",
    "one_signal": "onesignal://app@key/nurse",
    "opsgenie": "opsgenie://key",
    "pagerduty": "pagerduty://integration@key",
    "pagertree": "pagertree://int_abcdefgh",
    "prowl": f"prowl://{'a' * 40}",
    "pushbullet": "pbul://token",
    "pushover": "pover://user@token",
    "pushsafer": "psafers://key",
    "rocketchat": f"rockets://hook/token@{_HOST}",
    "signl4": "signl4://secret",
    "simplepush": "spush://token",
    "slack": "slack://TA/BB/cc",
    "splunk": "splunk://route@key",
    "squadcast": "squadcast://key",
    "synology": f"synologys://{_HOST}/token",
    "telegram": "tgram://123:token/456",
    "viber": "viber://token/nurse",
    "webexteams": f"wxteams://{'a' * 80}",
    "wecombot": "wecombot://key",
    "workflows": f"workflow://{_HOST}/flow/signature",
    "xmatters": f"xmatters://key@{_HOST}/{_ID}",
    "zoom": "zoom://hook/token",
    "zulip": f"zulip://bot@home/{'a' * 32}",
}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        text = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        fields = json.loads(text) if text.startswith("{") else dict(parse_qsl(text))
        request = SimpleNamespace(text=self.path + text, fields=fields, headers=self.headers)
        self.server.heard.append(request)
        reply = self.server.reply
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write((reply if isinstance(reply, str) else json.dumps(reply)).encode())

    do_GET = do_PUT = do_POST

    def log_message(self, *args):
        pass


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.heard, self.status, self.reply = [], 200, ""

    def take_every_request(self, monkeypatch):
        """The address is changed below Apprise, before any name is looked up."""
        send, here = HTTPAdapter.send, f"127.0.0.1:{self.server_port}"

        def send_here(adapter, request, **options):
            request.url = urlsplit(request.url)._replace(scheme="http", netloc=here).geturl()
            return send(adapter, request, **options | {"proxies": {}})

        monkeypatch.setattr(HTTPAdapter, "send", send_here)
