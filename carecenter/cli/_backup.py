"""`carecenter backup` and `carecenter restore`."""

import os
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.db import OperationalError

from carecenter.backup.archive import Manifest, Refused

# It runs beside the site, whose falls need the processor first.
_BACKUP_NICENESS = 10


def backup(argv: list[str]) -> int:
    path = _file("backup", "Write the database and the stored logs to one archive.", argv)
    os.nice(_BACKUP_NICENESS)
    with _site("No backup was made."):
        from carecenter.backup.writing import write_backup

        manifest = write_backup(path)
    print(f"Backed up {_contents(manifest)} to {path}. It holds health records: keep it safe.")
    return _warn_of_missing(manifest)


def restore(argv: list[str]) -> int:
    path = _file("restore", "Fill an empty installation from a backup.", argv)
    with _site("Nothing was restored."):
        from carecenter.backup.restoring import restore_backup

        manifest = restore_backup(path)
    print(f"Restored {_contents(manifest)}, as they were at {manifest.made_at[:19]} UTC.")
    return _warn_of_missing(manifest)


def _file(command: str, description: str, argv: list[str]) -> Path:
    parser = ArgumentParser(f"carecenter {command}", description=description)
    parser.add_argument("file", metavar="FILE", type=Path)
    path: Path = parser.parse_args(argv).file
    return path


@contextmanager
def _site(outcome: str) -> Iterator[None]:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")
    django.setup()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it tidies up
    try:
        yield
    except Refused as refusal:
        raise SystemExit(f"{refusal} {outcome}") from None
    except OperationalError as error:
        raise SystemExit(f"Cannot use the database: {error}. {outcome}") from None
    except OSError as error:
        where = f": {Path(error.filename).parent}" if error.filename else ""
        raise SystemExit(f"{error.strerror}{where}. {outcome}") from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted.") from None
    finally:
        signal.signal(signal.SIGTERM, before)


def _contents(manifest: Manifest) -> str:
    return f"{sum(manifest.tables.values()):,} rows and {len(manifest.files):,} stored logs"


def _warn_of_missing(manifest: Manifest) -> int:
    for name in manifest.missing_files:
        print(f"The site had lost {name}, so the backup lacks it.", file=sys.stderr)
    return 3 if manifest.missing_files else 0
