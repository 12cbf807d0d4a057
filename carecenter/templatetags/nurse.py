"""What the bell keeps up to date, for a page as it is first drawn."""

from django import template

from carecenter.bell import held_by
from carecenter.status.warnings import QueueWarning, warnings_of

register = template.Library()


@register.simple_tag(takes_context=True)
def queue_warnings(context: template.RequestContext) -> list[QueueWarning]:
    remembered = vars(context["request"])
    if "_warnings" not in remembered:
        remembered["_warnings"] = warnings_of(context["access"].facility)
    return list(remembered["_warnings"])


@register.simple_tag(takes_context=True)
def held_alerts(context: template.RequestContext) -> list[str]:
    return held_by(context["access"])
