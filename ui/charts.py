"""The look of Plotly figures. They are plain dictionaries, drawn by static/ui/charts.js."""

import html
from typing import Any

Figure = dict[str, Any]

# Okabe and Ito's palette, which stays distinct in the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
GREY = "#6b7780"


def plain(text: str) -> str:
    """Users' text for a label, where Plotly would read tags and %{...} templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6},
        "gridcolor": "#dde3e7",
        "zerolinecolor": "#aeb7bd",
        "automargin": True,
        "fixedrange": True,
        **settings,
    }


def figure(traces: list[dict[str, Any]], *, height: int, **layout: Any) -> Figure:
    return {
        "data": traces,
        "layout": {
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "font": {"family": "system-ui, sans-serif", "size": 14, "color": "#1b262e"},
            "hovermode": "x unified",
            **layout,
        },
    }
