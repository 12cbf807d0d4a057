"""The tables as they are after some set of migrations, which need not be this release's last."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from carecenter.backup.archive import Refused

Migrations = Collection[tuple[str, str]]
Tables = dict[str, type[Model]]

# Each site makes its own: they are about its processes, keys and visitors, and not its records.
_LEFT_OUT = (
    "auth.",
    "contenttypes.",
    "sessions.",
    "residents.user_",
    "alerts.heartbeat",
    "silence.watch",
    "signin.keyproof",
    "signin.tally",
    "devices.loosefile",
)


def applied_migrations() -> Migrations:
    return sorted(MigrationRecorder(connection).applied_migrations())


def tables_after(migrations: Migrations, whose: str) -> Tables:
    loader = MigrationLoader(None, replace_migrations=False)
    if set(migrations) - set(loader.disk_migrations):
        raise Refused(f"The {whose} is from a later release of CareCenter. Upgrade this one.")
    models = loader.project_state(list(migrations)).apps.get_models(include_auto_created=True)
    return {m._meta.label_lower: m for m in models if not m._meta.label_lower.startswith(_LEFT_OUT)}


def holds_data(tables: Tables) -> bool:
    return any(model._base_manager.exists() for model in tables.values())


def migrate_to(migrations: Migrations) -> None:
    """Forwards only."""
    executor = MigrationExecutor(connection)
    executor.loader = MigrationLoader(connection, replace_migrations=False)
    if lacking := sorted(set(migrations) - set(applied_migrations())):
        executor.migrate(lacking, executor.migration_plan(_last_of(executor.loader, lacking)))


def drop_tables() -> None:
    """Ours alone: a database may be shared with another program."""
    state = MigrationLoader(None, replace_migrations=False).project_state(
        list(applied_migrations())
    )
    models: list[Any] = [
        *state.apps.get_models(include_auto_created=True),
        MigrationRecorder.Migration,
    ]
    with connection.schema_editor() as editor:
        for table in {model._meta.db_table for model in models}:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})


def _last_of(loader: MigrationLoader, migrations: Migrations) -> list[tuple[str, str]]:
    """A plan goes backwards to any target that an earlier target has already passed."""
    nodes = loader.graph.node_map
    return [key for key in migrations if not any(c.key in migrations for c in nodes[key].children)]
