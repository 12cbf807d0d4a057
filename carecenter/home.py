"""The data folder, and the secrets that are generated in it."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

# Set by `carecenter demo` for the processes that it starts.
DEMO_FLAG = "_CARECENTER_DEMO"
DATABASE_NAME = "carecenter.sqlite3"


def is_demo() -> bool:
    return os.environ.get(DEMO_FLAG) == "1"


def outside_service(variable: str) -> str:
    """The address of a database or broker that runs elsewhere. The demo uses none."""
    return "" if is_demo() else os.environ.get(variable, "")


def home_folder() -> Path:
    shared = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(os.environ.get("CARECENTER_HOME") or f"{shared}/carecenter").expanduser().resolve()


def data_folder() -> Path:
    return home_folder() / "demo" if is_demo() else home_folder()


def unstored_folder() -> Path:
    """See status/unstored.py."""
    return data_folder() / "unstored"


def create_data_folder() -> Path:
    folder = data_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "incoming").mkdir(mode=0o700, exist_ok=True)
        (folder / "static").mkdir(exist_ok=True)
        unstored_folder().mkdir(mode=0o700, exist_ok=True)
        if not (folder / DATABASE_NAME).exists():
            (folder / DATABASE_NAME).touch(mode=0o600)
    except OSError as error:
        raise SystemExit(
            f"Cannot use {folder} as the data folder: {error.strerror}. "
            "Set CARECENTER_HOME to a folder that you can write to."
        ) from error
    return folder


def secret(name: str) -> str:
    """Made at first use, and the same for every process after that."""
    path = data_folder() / "keys" / name
    if not path.exists():
        path.parent.mkdir(mode=0o700, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())  # a key lost in a power cut takes what it sealed with it
            # A link appears whole or not at all, so of two racing processes one wins.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def broker_port_file() -> Path:
    return data_folder() / "broker-port"


def has_broker() -> bool:
    return bool(outside_service("REDIS_URL")) or broker_port_file().exists()


def broker_url() -> str:
    """The broker that was last started on this folder. Nothing listens on port 1."""
    port = broker_port_file().read_text() if broker_port_file().exists() else "1"
    return f"redis://:{secret('broker')}@127.0.0.1:{port}/0"
