"""The demo's own data folder, marked so that real data is never mistaken for it."""

import shutil
from pathlib import Path

from carecenter import home

_MARK = "this-is-the-demo"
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
