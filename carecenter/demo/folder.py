"""The demo's own data folder, marked so that real data is never mistaken for it."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from carecenter import home

_MARK = "this-is-the-demo"
_STAGED = "staged"
# Written last, so a folder without it holds a simulation that was interrupted.
LOGINS_NAME = "logins.json"


def is_marked(folder: Path) -> bool:
    return (folder / _MARK).exists()


def mark(folder: Path) -> None:
    if not is_marked(folder) and folder.is_dir() and any(folder.iterdir()):
        raise SystemExit(f"{folder} holds other data. Set CARECENTER_HOME elsewhere for the demo.")
    (home.create_data_folder() / _MARK).touch()


def clear_if_needed(folder: Path, *, reset: bool) -> None:
    if is_marked(folder) and (reset or not (folder / LOGINS_NAME).exists()):
        for entry in folder.iterdir():
            if entry.is_dir():
                shutil.rmtree(entry)
            elif entry.name != _MARK:
                entry.unlink()
        home.create_data_folder()


def stage_event(mac: str, kind: str) -> None:
    """Leave a note for the simulated receivers, which are another process."""
    folder = home.data_folder() / _STAGED
    folder.mkdir(exist_ok=True)
    (folder / f"{mac} {kind}").touch()


def staged_events() -> Iterator[list[str]]:
    for note in home.data_folder().glob(f"{_STAGED}/*"):
        note.unlink()
        yield note.name.split()
