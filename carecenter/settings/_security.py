"""Keys, hosts, HTTPS and signing in. carecenter/checks.py refuses what is unsafe."""

import hmac
import os
from urllib.parse import unquote

from carecenter import home
from carecenter.addresses import bracketed, is_loopback
from carecenter.settings import _variables

_given = _variables.Variables()
home.create_data_folder()
CARECENTER_MALFORMED = _given.problems

DEBUG = _given.switch("CARECENTER_DEBUG")
SECRET_KEY = _given.text("CARECENTER_SECRET_KEY") or home.secret("secret-key")
SECRET_KEY_FALLBACKS = _given.texts("CARECENTER_SECRET_KEY_FALLBACKS")
CARECENTER_SETUP_CODE = hmac.digest(os.fsencode(SECRET_KEY), b"set-up code", "sha256").hex()[:16]
CARECENTER_METRICS_TOKEN = _given.text("CARECENTER_METRICS_TOKEN")

_hosts = _given.hosts("CARECENTER_ALLOWED_HOSTS")
CARECENTER_URL = ""
if _url := _given.url("CARECENTER_URL", ("https", "http"), "https://care.example.org"):
    _hosts.append(_variables.host_of(_url))
    _port = "" if _url.port in (None, {"https": 443, "http": 80}[_url.scheme]) else f":{_url.port}"
    CARECENTER_URL = f"{_url.scheme}://{_hosts[-1]}{_port}"
    # A proxy may pass on the name without its port.
    CSRF_TRUSTED_ORIGINS = [CARECENTER_URL]
# None in a process that serves no pages. An empty host means every address.
CARECENTER_LISTENS_ON = os.environ.get("_CARECENTER_LISTENS_ON")
if CARECENTER_LISTENS_ON:
    _hosts.append(bracketed(CARECENTER_LISTENS_ON))
ALLOWED_HOSTS = list(dict.fromkeys(["localhost", "127.0.0.1", "[::1]", *_hosts]))
CARECENTER_OUTSIDE_HOSTS = [host for host in ALLOWED_HOSTS if not is_loopback(host)]

CARECENTER_HTTPS = _given.switch("CARECENTER_HTTPS", CARECENTER_URL.startswith("https:"))
CARECENTER_ALLOW_PLAIN_HTTP = _given.switch("CARECENTER_ALLOW_PLAIN_HTTP")
CARECENTER_PROXY_COUNT = _given.number("CARECENTER_PROXY_COUNT", int(CARECENTER_HTTPS), 0, 9)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if CARECENTER_HTTPS else None
# Always on. middleware/https.py makes the exceptions, request by request.
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
SECURE_HSTS_SECONDS = 365 * 24 * 3600
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "frame-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# Browsers share cookies between ports, and the demo may run beside the real site.
SESSION_COOKIE_NAME = "carecenter_demo" if home.is_demo() else "carecenter"
# From when a page was last open, not from signing in: a ward's screen keeps its session.
SESSION_COOKIE_AGE = 4 * 24 * 3600
CARECENTER_IDLE_S = 60 * _given.number("CARECENTER_IDLE_MINUTES", 15, 1, 24 * 60)
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"

_MAIL_PORTS = {"smtp+tls": 587, "smtp+ssl": 465, "smtp": 25}
_mail = _given.url("CARECENTER_EMAIL_URL", _MAIL_PORTS, "smtp+tls://USER:PASSWORD@HOST:587")
CARECENTER_SENDS_EMAIL = _mail is not None
DEFAULT_FROM_EMAIL = _given.text("CARECENTER_EMAIL_FROM")
if _mail:
    EMAIL_HOST, EMAIL_PORT = _mail.hostname, _mail.port or _MAIL_PORTS[_mail.scheme]
    EMAIL_HOST_USER = unquote(_mail.username or "")
    EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtp+ssl"
    EMAIL_TIMEOUT = 20
