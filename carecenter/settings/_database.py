"""SQLite in the data folder, or PostgreSQL."""

from importlib.util import find_spec
from typing import Any

import environ

from carecenter import home

# A server that vanishes without a word would else hold a process for a quarter of an hour.
_PATIENCE = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}

DATABASES: dict[str, dict[str, Any]] = {
    "default": {
        "ENGINE": "carecenter.sqlite",
        "NAME": home.create_data_folder() / home.DATABASE_NAME,
        "OPTIONS": {
            # Without secure_delete, an erased record stays readable in the file's free pages.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
            # A transaction that begins by reading would fail, not wait, when it comes to write.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }
}
if _database_url := home.outside_service("DATABASE_URL"):
    DATABASES["default"] = environ.Env.db_url_config(_database_url)
    if DATABASES["default"].get("ENGINE") != "django.db.backends.postgresql":
        raise SystemExit("DATABASE_URL must begin with postgresql://. Leave it unset for SQLite.")
    if not find_spec("psycopg"):
        raise SystemExit('DATABASE_URL needs an extra. In the checkout: pip install ".[postgres]"')
    DATABASES["default"]["OPTIONS"] = _PATIENCE | DATABASES["default"].get("OPTIONS", {})
# Receivers post each second, and connecting costs more than their whole request.
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
