import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")

app = Celery("carecenter")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The web server's threads would otherwise each fall back to an app with no settings.
app.set_default()
