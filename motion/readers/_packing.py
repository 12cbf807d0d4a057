"""How much may come out of a packed file, over all the files inside files that it holds."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import IO

from motion.readers import _limits
from motion.readers._blocks import Block, Reading
from motion.readers._limits import PastLimit
from motion.readers._streams import size_of

# A file may be opened to see what it is and then to be read, and may be packed twice.
_PASSES = 3


@dataclass
class _Spent:
    bytes: int = 0
    files: int = 0


@dataclass(frozen=True)
class Packing:
    reader: Callable[[IO[bytes], Reading, "Packing"], Iterator[Block]]
    depth: int = 0
    # Of the outermost file.
    packed_bytes: int = 0
    is_dense: bool = False
    spent: _Spent = field(default_factory=_Spent)

    def inside(self, file: IO[bytes]) -> "Packing":
        if self.depth >= _limits.MAX_NESTING:
            raise PastLimit(f"The file is packed over {self.depth} times. Unpack it first.")
        return replace(self, depth=self.depth + 1, packed_bytes=self.packed_bytes or size_of(file))

    def read(self, source: IO[bytes], reading: Reading) -> Iterator[Block]:
        """A file that was inside, of any format."""
        self.spent.files += 1
        check_file_count(self.spent.files // _PASSES)
        return self.reader(source, reading, self)

    @property
    def ratio(self) -> int:
        return _limits.MAX_DENSE_UNPACK_RATIO if self.is_dense else _limits.MAX_UNPACK_RATIO

    @property
    def allowed_bytes(self) -> int:
        by_ratio = self.ratio * self.packed_bytes
        return min(max(by_ratio, _limits.UNPACK_ALLOWANCE_BYTES), _limits.MAX_LOG_BYTES)

    def check(self, unpacked_bytes: int) -> None:
        if unpacked_bytes > self.allowed_bytes:
            raise self.refusal()

    def metered(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Since a declared size may be wrong."""
        size = 0
        for piece in pieces:
            size += len(piece)
            self.spend(len(piece), so_far_bytes=size)
            yield piece

    def spend(self, size: int, *, so_far_bytes: int) -> None:
        self.spent.bytes += size
        self.check(max(so_far_bytes, self.spent.bytes // _PASSES))

    def refusal(self) -> PastLimit:
        if self.allowed_bytes == _limits.MAX_LOG_BYTES:
            return PastLimit(
                f"The file unpacks to more than {_limits.MAX_LOG_BYTES / 1e9:g} GB. "
                "Split it into shorter logs."
            )
        return PastLimit(
            f"The file unpacks to over {self.ratio:,} times its size, so it holds "
            "little but the same bytes again and again. If it is a log, use it as plain CSV."
        )


def check_file_count(count: int) -> None:
    if count > _limits.MAX_ARCHIVE_FILES:
        raise PastLimit(
            f"The archive holds over {_limits.MAX_ARCHIVE_FILES:,} files. Pack the log alone."
        )
