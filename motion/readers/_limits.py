"""What one log may hold. Thirty days at 100 Hz are 259 million samples, and 13 GB of CSV."""

from motion._errors import LogError

# Of the file, and of what it unpacks to.
MAX_LOG_BYTES = 50_000_000_000
MAX_SAMPLES = 1_000_000_000
MAX_COUNTS = 2_000_000
MAX_LINE_BYTES = 1 << 20
MAX_SPAN_DAYS = 3660
MAX_GAPS = 500_000
RATES_HZ = (0.5, 5000)
# The most samples that one step of the work takes into memory.
MAX_AT_ONCE = 2_000_000

# A packed file may unpack to this many times its size, or to the allowance if that is more. Only
# one row over and over packs so well: the times alone of a band that lies still take more room.
MAX_UNPACK_RATIO = 200
# Of xz and zstd, which find what the times of one minute share with those of another.
MAX_DENSE_UNPACK_RATIO = 2000
UNPACK_ALLOWANCE_BYTES = 100_000_000
MAX_NESTING = 5
MAX_ARCHIVE_FILES = 2000
# A sheet, and JSON that is one object, can only be taken into memory whole.
MAX_WORKBOOK_MEMORY_BYTES = 480_000_000
MAX_JSON_OBJECT_BYTES = 15_000_000


class PastLimit(LogError):
    """Refuses the whole file, even if only one of the files inside it is at fault."""


def check_size(size_bytes: int) -> None:
    if size_bytes > MAX_LOG_BYTES:
        raise PastLimit(
            f"The file is larger than {MAX_LOG_BYTES / 1e9:g} GB. Split it into shorter logs."
        )
