"""The time and rssi cells of a file of sightings, each row knowing its line."""

from dataclasses import dataclass

import numpy as np

from motion._errors import LogError
from motion._signals import Flags, Floats, Ints
from motion.readers._text.numbers import Cells, to_floats


@dataclass(frozen=True)
class Table:
    cells: dict[str, Cells]
    lines: Ints

    def refuse_first(self, wrong: Flags, role: str, cause: str) -> None:
        """Raise for the first wrong row, if there is one. `cause` follows the quoted cell."""
        if wrong.any():
            row = int(wrong.argmax())
            shown = self.cells[role][row].as_py()[:40]
            raise LogError(f"“{shown}” {cause}", line=int(self.lines[row]))

    def numbers(self, role: str) -> Floats:
        (values,), _ = to_floats([self.cells[role]])
        self.refuse_first(~np.isfinite(values), role, f"in the {role} column is not a number.")
        return values
