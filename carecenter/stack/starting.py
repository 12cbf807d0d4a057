"""What comes before any service: its port, its settings, and a database that is fit to use."""

import gc
import os
import socket
import sys

import django
from django.core import checks
from django.core.management import call_command
from django.db import OperationalError, connection, connections
from django.db.migrations.executor import MigrationExecutor

from carecenter import home
from carecenter.addresses import bracketed
from carecenter.stack.lock_guard import limit_idle_transactions

_SWITCH_INTERVAL_S = 0.0005


def listen(host: str, port: int) -> tuple[socket.socket, str]:
    """The socket, and the host and port at which this machine reaches it. Call before `load`."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise SystemExit(
            f"Cannot listen on {host} port {port}: {error.strerror}. Choose another with --port."
        ) from error
    name = bracketed({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host))
    os.environ["_CARECENTER_LISTENS_ON"] = host
    return listener, f"{name}:{listener.getsockname()[1]}"


def load(*, migrate: bool) -> None:
    """Start Django, or stop with the reason why this process must not run."""
    os.environ["CARECENTER_HOME"] = str(home.home_folder())
    os.environ["DJANGO_SETTINGS_MODULE"] = "carecenter.settings"
    gc.disable()  # until `load` ends: nearly all that is imported stays in use
    django.setup()
    # Celery imports from the working directory, where anything may lie.
    os.chdir(home.data_folder())
    try:
        _refuse_if_unsafe(databases=None)  # before anything is changed
        _prepare_database(migrate)
        _refuse_if_unsafe(databases=["default"])
    except OperationalError as error:
        raise SystemExit(f"Cannot reach the database: {error}") from error
    connections.close_all()
    limit_idle_transactions()  # after the migrations, which may think for longer
    # Each query gives up the interpreter's lock. Beside a busy thread, a fall would wait 5 ms for
    # it after every one.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.collect()
    gc.enable()


def import_what_all_share() -> None:
    from carecenter.celery import app

    app.loader.import_default_modules()
    gc.freeze()  # else each child's collector would write to, and so copy, all of it


def _prepare_database(migrate: bool) -> None:
    executor = MigrationExecutor(connection)
    known = executor.loader.graph
    if executor.loader.applied_migrations.keys() - executor.loader.disk_migrations.keys():
        raise SystemExit("The database is from a later release of CareCenter. Upgrade this one.")
    if executor.migration_plan(known.leaf_nodes()):
        if not migrate:
            raise SystemExit("The database is not ready for this release. Run: carecenter migrate")
        call_command("migrate", verbosity=0)


def _refuse_if_unsafe(databases: list[str] | None) -> None:
    found = checks.run_checks(tags=["start"], databases=databases)
    if serious := [each for each in found if each.is_serious()]:
        reasons = (" ".join(filter(None, [each.msg, each.hint])) for each in serious)
        raise SystemExit("\n".join(["CareCenter will not start.", *reasons]))
