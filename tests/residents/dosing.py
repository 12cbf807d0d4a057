"""Steps that the tests of medication share. Days are those of March 2026."""

import re
from datetime import date
from html import unescape

from residents.medication import courses_for
from residents.medication.recording import record_dose
from residents.models import Administration


def march(day):
    return date(2026, 3, day)


def record(ward, order, day, number=1, outcome="given", **fields):
    entry = Administration(
        facility=ward.facility, order=order, day=march(day), dose_number=number, outcome=outcome
    )
    for name, value in fields.items():
        setattr(entry, name, value)
    record_dose(entry, ward.users["nurse"])
    return entry


def doses(ward, first, last):
    [course] = courses_for([ward.resident], march(first), march(last))[ward.resident.pk]
    return course.doses(march(first), march(last))


def taken(ward, first, last):
    return doses(ward, first, last).total.tolist()


def resend(client, page, **answers):
    """Submit a page's hidden fields, as its button does."""
    hidden = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
    fields = {name: unescape(value) for name, value in hidden}
    return client.post(page.request["PATH_INFO"], fields | answers, follow=True)
