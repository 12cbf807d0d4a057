from django import template

from residents.medication import wording

register = template.Library()
register.filter("frequency", wording.frequency_text)
register.filter("in_full", wording.order_text)
