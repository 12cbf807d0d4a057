"""Simulated residents whose days have figures that can be worked out by hand."""

import csv
import json
import re
from datetime import UTC, date, datetime, time, timedelta

import plotly.graph_objects
from django.urls import reverse

from devices.models import Band, WearPeriod
from residents.models import Administration, MedicationOrder, Wearer
from tests.support.logs import counts_csv

MARCH = date(2026, 3, 1)


def day(number):
    return MARCH + timedelta(days=number - 1)


def person(ward, name, **fields):
    wearer = ward.add(Wearer, name=f"Simulated {name}", **fields)
    band = ward.add(Band, mac=f"02:00:00:00:01:{Band.objects.count():02X}")
    ward.add(WearPeriod, band=band, wearer=wearer, start=datetime(2020, 1, 1, tzinfo=UTC))
    return wearer


def wear(ward, days, wearer=None, first=MARCH, opens=time(10)):
    """Each day is a list of counts from `opens`, or one percentage for 10:00 to 15:30, or None."""
    lines = ["time,movement_count"]
    for number, counts in enumerate(days):
        if counts is not None:
            counts = counts if isinstance(counts, list) else [round(1.5 * counts)] * 66
            start = datetime.combine(first + timedelta(days=number), opens, UTC)
            lines += counts_csv(counts, start).decode().splitlines()[1:]
    band = WearPeriod.objects.get(wearer=wearer or ward.resident).band
    assert ward.upload("\n".join(lines).encode(), band).status == "done"


def order(ward, dose, start, end=None, wearer=None, **fields):
    """`start` and `end` are days of March."""
    fields = {"drug": "Quetiapine", "times_per_day": 1, "end": end and day(end)} | fields
    who = {"wearer": wearer or ward.resident, "entered_by": ward.users["clinician"]}
    return ward.add(MedicationOrder, dose=dose, start=day(start), **who, **fields)


def record(ward, order, outcome, *days):
    order.refresh_from_db()
    for number in days:
        dose = {"day": day(number), "dose_number": 1, "outcome": outcome}
        ward.add(Administration, order=order, recorded_by=ward.users["nurse"], **dose)


def page(ward, route, wearer=None, **query):
    return ward.browser("clinician").get(reverse(route, args=[wearer.pk] if wearer else []), query)


def api(ward, route, wearer=None, **query):
    answer = ward.api("clinician").get(reverse(route, args=[wearer.pk] if wearer else []), query)
    assert answer.status_code == 200, answer.text
    return answer.json()


def rows(response):
    assert response.status_code == 200
    return list(csv.DictReader(response.content.decode("utf-8-sig").splitlines()))


def figures(response):
    """The page's charts, which Plotly checks against its schema."""
    found = re.findall(r'<script type="application/json">(.*?)</script>', response.text)
    return [plotly.graph_objects.Figure(json.loads(each)) for each in found]


def text(response):
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", response.text).split())
