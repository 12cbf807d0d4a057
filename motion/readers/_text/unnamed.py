"""Which column is which in a table with no header."""

from math import hypot

from motion._errors import MissingDetail
from motion.readers._blocks import Stamps
from motion.readers._text.contents import (
    LEAST_UNIX_TIME,
    Texts,
    are_dates,
    counts_rows,
    is_in_order,
    kind_in,
    numbers_in,
    time_places,
    varies,
)
from motion.readers._text.headings import AXES, heading_of


def unnamed_places(cells: Texts, warnings: list[str]) -> dict[str, int]:
    filled = [n for n, column in enumerate(cells) if column]
    blank = [heading_of("")] * len(cells)
    places = time_places(blank, cells, set()) if len(filled) != len(AXES) else {}
    if not places and filled and (len(filled) in (2, 4) or kind_in(cells[0])):
        first = numbers_in(cells[0])
        runs = first and is_in_order(first) and (varies(cells[0]) or first[0] > LEAST_UNIX_TIME)
        if len(filled) == 2 or not first or runs:
            places = {"time": 0} if kind_in(cells[0]) else {"time": filled[0]}
            if len(cells) > 1 and are_dates(cells[0]) and kind_in(cells[1]) == Stamps.OF_DAY:
                places = {"date": 0, "time": 1}
    rest = [n for n in filled if n not in places.values() and numbers_in(cells[n])]
    if len(rest) > len(AXES):
        rest = [n for n in rest if not counts_rows(numbers_in(cells[n]))]
    if len(rest) > len(AXES) and places:  # a number that names the band comes before the time
        rest = [n for n in rest if n > places["time"] or varies(cells[n])]
    if len(rest) == 1 and places:
        return places | {"movement_count": rest[0]}
    if len(rest) > len(AXES) and 0 <= places.get("time", -1) == rest[0] - 1 and _fit(cells, rest):
        rest = rest[: len(AXES)]  # as loggers write them, before light or temperature
        warnings.append(
            f"The columns have no names. Columns {rest[0] + 1} to {rest[-1] + 1} were read as "
            "x, y and z."
        )
    if len(rest) != len(AXES):
        cause = f"There are {len(cells)} columns and no names. Say which is which."
        raise MissingDetail(cause, detail="columns")
    return places | dict(zip(AXES, rest, strict=True))


def _fit(cells: Texts, places: list[int]) -> bool:
    """Whether the first three could be acceleration: no label, and of a steady size, as gravity."""
    axes = [numbers_in(cells[place]) for place in places[: len(AXES)]]
    sizes = sorted(map(hypot, *axes))
    is_label = axes[0][0] and not varies(cells[places[0]]) and varies(cells[places[1]])
    return not is_label and sizes[len(sizes) * 3 // 4] <= 1.5 * sizes[len(sizes) // 4]
