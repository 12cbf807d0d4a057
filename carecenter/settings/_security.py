"""Keys, hosts, HTTPS and signing in."""

import environ

from carecenter import home

_env = environ.Env()
home.create_data_folder()

CARECENTER_SETUP_CODE = home.secret("setup-code", 9)

SECRET_KEY = home.outside_service("CARECENTER_SECRET_KEY") or home.secret("secret-key")
DEBUG = _env.bool("CARECENTER_DEBUG", default=False)
ALLOWED_HOSTS = [
    *("localhost", "127.0.0.1", "[::1]"),
    *_env.list("CARECENTER_ALLOWED_HOSTS", default=[]),
]
if _env.bool("CARECENTER_HTTPS", default=False) and not home.is_demo():
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
# Browsers share cookies between ports, and the demo may run beside the real site.
SESSION_COOKIE_NAME = "carecenter_demo" if home.is_demo() else "carecenter"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
