"""Reading a file that is fetched a range at a time."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from devices._seekable import Seekable

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# A small log comes whole with the first request.
_FIRST_BYTES = 1 << 18
_MOST_BYTES = 1 << 23


class RangedFile(Seekable):
    """`fetch(start, length)` gives those bytes, as far as they go, and the size of the file."""

    def __init__(self, fetch: Callable[[int, int], tuple[bytes, int]]) -> None:
        self._fetch, self._held_from = fetch, 0
        self._held, self.size = fetch(0, _FIRST_BYTES)

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer).cast("B")
        if self._at >= self.size or not target:
            return 0
        if not 0 <= self._at - self._held_from < len(self._held):
            self._hold(len(target))
        part = memoryview(self._held)[self._at - self._held_from :][: len(target)]
        target[: len(part)] = part
        self._at += len(part)
        return len(part)

    def _hold(self, wanted: int) -> None:
        """Whoever reads straight on gets twice as much each time, and so waits for few answers."""
        is_onward = self._at == self._held_from + len(self._held)
        length = min(max(wanted, 2 * len(self._held) if is_onward else 0), _MOST_BYTES)
        self._held, self._held_from = self._fetch(self._at, length)[0], self._at
