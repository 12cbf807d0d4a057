from django import template
from django.template.loader import render_to_string
from django.urls import reverse

from alerts.models import Alert
from escalation.records import latest_deliveries

register = template.Library()


@register.inclusion_tag("ui/_live.html", takes_context=True)
def who_was_told(context: template.RequestContext, alert: Alert) -> dict[str, object]:
    return {
        "request": context["request"],
        "access": context["access"],
        "live_path": reverse("alert-deliveries", args=[alert.pk]),
        "live_html": render_to_string("escalation/_latest.html", latest_deliveries(alert)),
    }
