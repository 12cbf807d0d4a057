"""Charts with one row for each person."""

from typing import Any

from ui import charts

# More would make a chart too tall to read. Its CSV has everyone.
ROWS_A_PAGE = 50


def row_axis(labels: list[str]) -> dict[str, Any]:
    """By number, since two people may share a name."""
    ticks = {"tickvals": list(range(len(labels))), "ticktext": labels, "tickfont": {"size": 12}}
    return charts.axis("", range=[len(labels) - 0.4, -0.6], showgrid=False, zeroline=False, **ticks)


def row_chart_px(rows: int) -> int:
    return 110 + 26 * rows
