"""Rooms and positions on public recordings, and what following 500 bands costs.

Run it with the project's Python: `.venv/bin/python -m benchmarks.location_accuracy DATA`.
It takes about three minutes. Each person, and each track, is scored with the settings that did best
on the others.
"""

import sys
from pathlib import Path

from benchmarks import _positions, _rooms

if __name__ == "__main__":
    data = Path(sys.argv[1])
    print(_rooms.report(data / "rooms"), _positions.report(data / "tracks"), sep="\n")
