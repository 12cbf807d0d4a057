"""One of several tables in a file: a file in an archive, a workbook's sheet, a sensor's records."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._limits import PastLimit
from motion.readers._packing import Packing
from motion.readers._streams import pieces_of, stream_of

_HEAD_BYTES = 4096
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Member:
    name: str
    size: int
    # Warns the reading of any damage that is met.
    open: Callable[[Reading], IO[bytes]]
    checksum: int | None = None

    @classmethod
    def within(cls, file: IO[bytes], name: str, start: int, size: int) -> "Member":
        return cls(name, size, lambda reading: stream_of(pieces_of(file, start, size)))

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name.replace("\\", "/"))

    @property
    def label(self) -> str:
        return "“" + "".join(c if c.isprintable() else "?" for c in self.name[-60:]) + "”"

    def first_lines(self, reading: Reading) -> list[str]:
        head = self.open(Reading(reading.options)).read(_HEAD_BYTES)
        return head.decode("utf-8-sig", errors="replace").strip().splitlines()

    def blocks(self, reading: Reading, packing: Packing) -> Iterator[Block]:
        """A refusal says which of the tables it is about."""
        try:
            yield from packing.read(self.open(reading), reading)
        except PastLimit:
            raise
        except LogError as error:
            error.args = (f"In {self.label}: {error}",)
            raise


def listed(members: list[Member]) -> str:
    more = f" and {len(members) - _MOST_NAMED:,} more" if len(members) > _MOST_NAMED else ""
    return ", ".join(member.label for member in members[:_MOST_NAMED]) + more


def several_logs(whole: str, members: list[Member]) -> LogError:
    return LogError(
        f"The {whole} holds several logs, which may be of different people: {listed(members)}. "
        "Save each as a file of its own, and use those."
    )
