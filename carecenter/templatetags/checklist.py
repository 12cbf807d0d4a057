from django import template

from carecenter.checklist import Step, first_undone, steps_for
from devices.models import BandLog

register = template.Library()


@register.simple_tag(takes_context=True)
def next_step(context: template.RequestContext) -> Step | None:
    """For a new site's administrator who has just saved something."""
    access, path = context["access"], context["request"].path
    if access.own(BandLog).exists() or not path.startswith("/manage/") or path == "/manage/":
        return None
    step = first_undone(steps_for(access))
    return step if step and step.url != path else None
