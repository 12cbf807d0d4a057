"""The database's own refusal to alter the trail.

The triggers are put in place after every `migrate` and not by a migration, because SQLite drops
them whenever a later migration rebuilds their table.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction

from audit.models import Entry, Member

_TABLES = (Entry._meta.db_table, Member._meta.db_table)
_REFUSAL = "'The audit trail can only be added to.'"
_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = {_REFUSAL}; END $$
"""
_ABORT = f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
_TRIGGERS = {
    "sqlite": {
        "update": f"UPDATE ON {{table}} {_ABORT}",
        "delete": f"DELETE ON {{table}} {_ABORT}",
        # INSERT OR REPLACE deletes a row without firing the trigger above.
        "replace": "INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id) "
        + _ABORT,
    },
    "postgresql": {
        "change": "UPDATE OR DELETE ON {table} FOR EACH ROW EXECUTE FUNCTION audit_refuse()",
        "truncate": "TRUNCATE ON {table} EXECUTE FUNCTION audit_refuse()",
    },
}
_PRESENT = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s",
    "postgresql": "SELECT tgname FROM pg_trigger WHERE tgrelid = to_regclass(%s)",
}


def install(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    """Adds those that are missing, so that a start beside a running site locks nothing."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, table, definition in _triggers(using):
            cursor.execute(_PRESENT[connection.vendor], [table])
            if (name,) not in cursor.fetchall():
                if connection.vendor == "postgresql":
                    cursor.execute(_FUNCTION)
                cursor.execute(f"CREATE TRIGGER {name} BEFORE {definition}")


@contextmanager
def lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """For emptying the whole database, or a migration of the trail. Others never see them gone."""
    connection = connections[using]
    with transaction.atomic(using):
        with connection.cursor() as cursor:
            for name, table, _ in _triggers(using):
                where = f" ON {table}" if connection.vendor == "postgresql" else ""
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}{where}")
        yield
        install(using)


def _triggers(using: str) -> list[tuple[str, str, str]]:
    connection = connections[using]
    existing = connection.introspection.table_names()
    return [
        (f"{table}_no_{what}", table, definition.format(table=table))
        for table in _TABLES
        if table in existing
        for what, definition in _TRIGGERS[connection.vendor].items()
    ]
