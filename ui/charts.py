"""The look of Plotly figures. They are plain dictionaries, drawn by static/ui/charts.js."""

import html
from typing import Any

Figure = dict[str, Any]

# The browser looks these up in site.css, so that a chart follows the light or dark mode.
BLUE, VERMILION, GREEN = "var(--chart-blue)", "var(--chart-vermilion)", "var(--chart-green)"
PURPLE, ORANGE, SKY = "var(--chart-purple)", "var(--chart-orange)", "var(--chart-sky)"
GREY, INK, PAPER = "var(--chart-grey)", "var(--ink)", "var(--card)"
FAINT_BLUE, FAINTER_BLUE = "var(--chart-faint)", "var(--chart-fainter)"
GRID, RULE, SHADE = "var(--chart-grid)", "var(--chart-rule)", "var(--chart-shade)"


def plain(text: str) -> str:
    """Users' text for a label, where Plotly would read tags and %{...} templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def label(text: str, most: int = 24) -> str:
    """Users' text for a tick. A long one loses its middle, as names often differ at the end."""
    half = most // 2
    return plain(text if len(text) <= most else f"{text[:half]}…{text[1 - half :]}")


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6},
        "gridcolor": GRID,
        "zerolinecolor": RULE,
        "automargin": True,
        "fixedrange": True,
        **settings,
    }


def rule(**place: Any) -> dict[str, Any]:
    """A dashed line for reference."""
    return {"type": "line", "line": {"color": INK, "width": 1.5, "dash": "dash"}, **place}


def legend() -> dict[str, Any]:
    """Above the chart, where it takes no width from a phone."""
    return {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}


def font(size_px: int) -> dict[str, Any]:
    return {"family": "system-ui, sans-serif", "size": size_px, "color": INK}


def figure(traces: list[dict[str, Any]], *, height: int, **layout: Any) -> Figure:
    return {
        "data": traces,
        "layout": {
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "font": font(14),
            "paper_bgcolor": PAPER,
            "plot_bgcolor": PAPER,
            "hoverlabel": {"bgcolor": PAPER, "bordercolor": GREY, "font": font(14)},
            "hovermode": "x unified",
            **layout,
        },
    }
