import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")

application = get_wsgi_application()

# Otherwise each full collection walks every imported module, and stalls a request for 100 ms.
import_module("carecenter.urls")
gc.freeze()
