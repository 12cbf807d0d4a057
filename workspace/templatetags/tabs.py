"""Tabs that keep the filters which the pages share."""

from typing import Any

from django import template
from django.http import QueryDict
from django.urls import reverse

register = template.Library()


@register.inclusion_tag("workspace/_tab.html", takes_context=True)
def tab(context: Any, label: str, route: str, *args: object) -> dict[str, object]:
    request, url = context["request"], reverse(route, args=args)
    kept = QueryDict(mutable=True)
    for name in ("first", "last", "group", "resident"):
        kept.setlist(name, [value for value in request.GET.getlist(name) if value])
    query = kept.urlencode()
    return {
        "label": label,
        "url": f"{url}?{query}" if query else url,
        "current": request.path == url,
    }
