"""Django settings. docs/settings.md lists the environment variables."""

import os

from carecenter import home
from carecenter.settings._api import *  # noqa: F403
from carecenter.settings._database import *  # noqa: F403
from carecenter.settings._logging import *  # noqa: F403
from carecenter.settings._security import *  # noqa: F403
from carecenter.settings._storage import *  # noqa: F403
from carecenter.settings._work import *  # noqa: F403

# Before NumPy loads. Its idle threads would spin on the cores that other processes need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

CARECENTER_DEMO = home.is_demo()
INSTALLED_APPS = [
    "carecenter",
    "privacy",
    "exports",
    "workspace",
    "feedback",
    "streaming",
    "prompts",
    "silence",
    "receiving",
    "analytics",
    "escalation",
    "alerts",
    "whereabouts",
    "devices",
    "audit",
    "signin",
    "residents",
    "ui",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "carecenter.middleware.https.HttpsMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "carecenter.middleware.envelope.EnvelopeMiddleware",
    "carecenter.middleware.limits.LimitsMiddleware",
    "signin.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "signin.middleware.IdleMiddleware",
    "residents.middleware.AccessMiddleware",
    "audit.middleware.AuditMiddleware",
]
ROOT_URLCONF = "carecenter.urls"
WSGI_APPLICATION = "carecenter.wsgi.application"
TEST_RUNNER = "carecenter.testing.PytestRunner"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "ui.templatetags.wording",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "carecenter.navigation.navigation",
            ],
        },
    }
]
FORM_RENDERER = "ui.forms.Renderer"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "residents.User"
LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
STATIC_ROOT = home.data_folder() / "static"
# Files are served from the installed packages, so collectstatic is only for a proxy's use.
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "ui.finders.PlotlyFinder",
]
WHITENOISE_USE_FINDERS = True
