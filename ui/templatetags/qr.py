import segno
from django import template
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

register = template.Library()


@register.filter
def qr_code(text: str) -> SafeString:
    """For a secret that must get to a phone. Inline, so that no address holds it."""
    code = segno.make_qr(text, error="m")
    # Black on white in the dark mode too: not every scanner reads the reverse.
    svg = code.svg_inline(scale=5, dark="#000", light="#fff", svgclass="qr", title=_("QR code"))
    width, height = code.symbol_size(scale=5)
    return mark_safe(svg.replace("<svg", f'<svg role="img" viewBox="0 0 {width} {height}"', 1))
