import os
import tempfile

from celery import Celery
from celery.signals import setup_logging, worker_init
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")
# Django's checks import every page, which a worker would carry as 35 MB that it does not use.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

app = Celery("carecenter")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The web server's threads would otherwise each fall back to an app with no settings.
app.set_default()


def _spool_on_the_data_disk(**signal: object) -> None:
    """A long log needs gigabytes while it is analysed, and /tmp is often small, or memory."""
    tempfile.tempdir = str(settings.FILE_UPLOAD_TEMP_DIR)


worker_init.connect(_spool_on_the_data_disk)
# Having a receiver is what keeps Celery from replacing the site's formatter with its own.
setup_logging.connect(lambda **signal: None, weak=False)
