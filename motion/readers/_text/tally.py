"""Keeping count of a table's bad rows: a few are left out with a warning, and more refuse it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from motion._errors import LogError
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._text.gravity import with_gravity
from motion.readers._text.rows import Rows

# One garbled line must not cost the falls of a whole day, but many mean a misreading.
_SOUND_ROWS_FOR_A_FLAW = 100
# A shorter log is mended by hand in a moment, and one row is a fair part of it.
_LEAST_ROWS_TO_MEND = 1000
# So many more than that share end the reading at once.
_SPARE_FLAWS = 1000
_LONGEST_FOOTER = 10
_MOST_EMPTY_LINES = 5_000_000


def tallied(parts: Iterable[Rows], reading: Reading, *, first_line: int = 1) -> Iterator[Block]:
    tally = _Tally(first_line)
    yield from with_gravity(block for block in map(tally.add, parts) if len(block.stamps))
    reading.warnings += tally.warnings()


class _Tally:
    def __init__(self, first_line: int) -> None:
        self._first_line = self._line = first_line
        self._sound = self._filled = self._partial = self._last_sound_line = 0
        self._first_partial = 0, ""
        # All flaws, and those below the last sound row with the first of their lines.
        self._flaws = self._footer = self._footer_line = 0
        self._first_flaw = LogError("")

    def add(self, rows: Rows) -> Block:
        """The block, with its rows numbered as in the whole table."""
        line, block = self._line, rows.block
        if rows.flaws and not self._flaws:
            row, cause = next(iter(rows.flaws.items()))
            self._first_flaw = LogError(cause, line=line + row)
        self._flaws += len(rows.flaws)
        if rows.partial:
            count, row, role = rows.partial
            self._first_partial = self._first_partial if self._partial else (line + row, role)
            self._partial += count
        if rows.last_sound >= 0:
            self._last_sound_line, self._footer = line + rows.last_sound, 0
        if footer := [row for row in rows.flaws if row > rows.last_sound]:
            self._footer_line = self._footer_line if self._footer else line + footer[0]
            self._footer += len(footer)
        if block.kind == Stamps.ROW:
            block = replace(block, stamps=block.stamps + self._filled)
        self._line += rows.size
        self._filled += rows.filled
        self._sound += len(block.stamps)
        if (self._flaws - _SPARE_FLAWS) * _SOUND_ROWS_FOR_A_FLAW > self._sound:
            raise self._first_flaw
        if self._line - self._last_sound_line > _MOST_EMPTY_LINES:
            cause = f"Over {_MOST_EMPTY_LINES:,} lines in a row hold no sample."
            raise LogError(cause, line=max(self._last_sound_line + 1, self._first_line))
        return replace(block, days=tuple(d._replace(line=line + d.line) for d in block.days))

    def warnings(self) -> list[str]:
        footer = self._footer if self._footer <= min(_LONGEST_FOOTER, self._sound / 3) else 0
        flaws = self._flaws - footer
        if flaws and self._sound < max(flaws * _SOUND_ROWS_FOR_A_FLAW, _LEAST_ROWS_TO_MEND):
            raise self._first_flaw
        line, role = self._first_partial
        if not self._sound:
            cause = f"The {role} column has no values." if role else "The table has no rows."
            raise LogError(cause, line=self._first_line)
        warnings = []
        if self._partial:
            warnings.append(
                f"Rows with a value missing were left out: {self._partial:,}, "
                f"the first on line {line}."
            )
        if flaws:
            warnings.append(f"Damaged rows were left out: {flaws:,}. {self._first_flaw}")
        if footer:
            line = self._footer_line
            warnings.append(f"From line {line}, the end is cut off or is no sample: left out.")
        return warnings
