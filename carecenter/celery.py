import ctypes
import os
import sys
import tempfile

from celery import Celery
from celery.signals import worker_init
from django.conf import settings

_M_ARENA_MAX = -8

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")

app = Celery("carecenter")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The web server's threads would otherwise each fall back to an app with no settings.
app.set_default()


def _spool_on_the_data_disk(**signal: object) -> None:
    """A long log needs gigabytes while it is analysed, and /tmp is often small, or memory."""
    tempfile.tempdir = str(settings.FILE_UPLOAD_TEMP_DIR)


def _share_one_heap(**signal: object) -> None:
    """glibc would give each thread its own, and what they keep adds up to 100 MB to a worker."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)


worker_init.connect(_spool_on_the_data_disk)
worker_init.connect(_share_one_heap)
