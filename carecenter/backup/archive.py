"""The archive's layout. Every later release must read it."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from zipfile import BadZipFile, ZipFile

FORMAT = 1

_MANIFEST, _MARK = "manifest.json", "carecenter-backup"


class Refused(Exception):
    """The message is for the operator."""


@dataclass
class Manifest:
    made_at: str
    release: str
    # The app and the name of each that had been applied.
    migrations: list[list[str]]
    # The number of rows, by model.
    tables: dict[str, int]
    files: list[str]
    # Those that logs refer to, but that the storage did not have.
    missing_files: list[str]
    # They open the sealed secrets, and reveal nothing of the site's secret key.
    sealing_keys: list[str]

    def write_to(self, archive: ZipFile) -> None:
        content = {"kind": _MARK, "format": FORMAT, **asdict(self)}
        archive.writestr(_MANIFEST, json.dumps(content, indent=1))


def table_member(label: str) -> str:
    return f"tables/{label}.jsonl"


def file_member(name: str) -> str:
    return f"files/{name}"


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Raises Refused, also for damage that shows only while a member is read."""
    if path.is_dir() or not path.exists():
        raise Refused(f"There is no file {path}.")
    try:
        with ZipFile(path) as archive:
            yield archive, _manifest_of(archive)
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError) as error:
        raise Refused(
            f"{path} is damaged, cut short, or no CareCenter backup ({error})."
        ) from error


def _manifest_of(archive: ZipFile) -> Manifest:
    if any(each.flag_bits & 1 or each.header_offset < 0 for each in archive.infolist()):
        raise BadZipFile("a member is encrypted or out of place")
    try:
        content = json.loads(archive.read(_MANIFEST))
        if content["kind"] != _MARK:
            raise BadZipFile("its manifest is another program's")
        if content["format"] > FORMAT:
            raise Refused("The backup is from a later release of CareCenter. Upgrade this one.")
        manifest = Manifest(**{field.name: content[field.name] for field in fields(Manifest)})
        wanted = {*map(table_member, manifest.tables), *map(file_member, manifest.files)}
    except (KeyError, TypeError, ValueError) as error:
        raise BadZipFile("it has no manifest that can be read") from error
    if lacking := wanted - set(archive.namelist()):
        raise BadZipFile(f"it lacks {min(lacking)}")
    return manifest
