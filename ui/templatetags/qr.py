import segno
from django import template
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

register = template.Library()


@register.filter
def qr_code(text: str) -> SafeString:
    """For a secret that must get to a phone. Inline, so that no address holds it."""
    code = segno.make_qr(text, error="m")
    return mark_safe(code.svg_inline(scale=5, light="#fff", svgclass="qr", title=_("QR code")))
