"""The look of Plotly figures. They are plain dictionaries, drawn by static/ui/charts.js."""

import html
from typing import Any

Figure = dict[str, Any]

# Okabe and Ito's palette, which stays distinct in the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY = "#e69f00", "#56b4e9"
GREY, INK = "#6b7780", "#1b262e"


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
        "gridcolor": "#dde3e7",
        "zerolinecolor": "#aeb7bd",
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
            "hovermode": "x unified",
            **layout,
        },
    }
