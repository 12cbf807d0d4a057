"""Doses and days in the words that pages and messages share."""

from datetime import date
from decimal import Decimal

from django.utils import dateformat
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from residents.models import MedicationOrder
from ui.templatetags.wording import amount


def day_text(day: date) -> str:
    return dateformat.format(day, "j M Y")


def days_text(first: date, last: date | None) -> str:
    if last is None:
        return _("from %(first)s on") % {"first": day_text(first)}
    if first == last:
        return _("on %(day)s") % {"day": day_text(first)}
    return _("from %(first)s to %(last)s") % {"first": day_text(first), "last": day_text(last)}


def dose_text(dose: Decimal, unit: str) -> str:
    return f"{amount(dose)} {MedicationOrder.Unit(unit).label}"


def frequency_text(order: MedicationOrder) -> str:
    times = order.times_per_day
    if order.as_needed:
        text = ngettext(
            "as needed, at most once a day", "as needed, up to %(n)s times a day", times
        )
    else:
        text = ngettext("once a day", "%(n)s times a day", times)
    return text % {"n": times}


def order_text(order: MedicationOrder) -> str:
    return f"{order} {frequency_text(order)}, {days_text(order.start, order.end)}"
