"""The real settings, on a data folder that is thrown away."""

import atexit
import gc
import os
import shutil
import tempfile

_home = os.environ["CARECENTER_HOME"] = tempfile.mkdtemp(prefix="carecenter-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from carecenter.settings import *  # noqa: E402, F403
from carecenter.settings import DATABASES  # noqa: E402

# On disk, so that threads contend for it as they do in service.
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Or each test's client would list every static file.
WHITENOISE_AUTOREFRESH = True
# The collector would walk the whole test run's objects again and again.
gc.set_threshold(50_000, 20, 100)
