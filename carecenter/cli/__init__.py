"""The `carecenter` command. Each subcommand is imported only when it runs, to start quickly."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from carecenter import __version__

# Name: module, function and summary. Any other name goes to Django.
_COMMANDS = {
    "demo": ("site", "demo", "Run the whole site with a simulated day centre"),
    "serve": ("site", "serve", "Run the whole site with real data"),
    "web": ("parts", "web", "Run only the web server, as one of several processes"),
    "worker": ("parts", "worker", "Run only a worker"),
    "beat": ("parts", "beat", "Run only the scheduler"),
    "monitor": ("parts", "monitor", "Run only the monitor"),
    "backup": ("backup", "backup", "Write the database and the stored logs to one archive"),
    "restore": ("backup", "restore", "Fill an empty installation from such an archive"),
    "analyze": ("analyze", "main", "Report activity and falls in band logs, with no site"),
    "locate": ("locate", "main", "Say which receiver each band was nearest, second by second"),
    "train": ("models", "train", "Rebuild the fall model from public recordings"),
    "evaluate": ("models", "evaluate", "Measure the fall detectors on public recordings"),
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    name = arguments[0] if arguments else "--help"
    if name == "analyze":
        # It has threads of its own, and OpenBLAS's would spin beside them. Read on import.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if name in _COMMANDS:
        module, function, _ = _COMMANDS[name]
        return int(getattr(import_module(f"{__name__}._{module}"), function)(arguments[1:]))
    if name == "--version":
        print(__version__)
    elif name in ("-h", "--help"):
        print("usage: carecenter COMMAND [OPTION...]\n")
        print("\n".join(f"  {name:<10}{entry[2]}" for name, entry in _COMMANDS.items()))
        print("\nEvery Django command works too: `carecenter help` lists them.")
    else:
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carecenter.settings")
        import_module("django.core.management").execute_from_command_line([sys.argv[0], *arguments])
    return 0
