"""Simulated logs that each leave something unsaid: 8 s at 25 Hz, one slot in four moving."""

from datetime import timedelta

from django.urls import reverse

from devices.models import PENDING, BandLog
from tests.support.logs import NOON
from tests.support.ward import work_on

ISO, DAY_FIRST, MONTH_FIRST = "%Y-%m-%dT", "%d/%m/%Y ", "%m/%d/%Y "
ODD_NAMES = "when,p,q,r"
COLUMNS = {"time": 1, "x": 2, "y": 3, "z": 4}


def log_of(start=NOON, *, header="time,x,y,z", dates=ISO, gravity=1, seed=0):
    """With no `dates` there is no time column, and `seed` tells two such files apart."""
    lines = [header] if header else []
    for n in range(200):
        moment = start + timedelta(seconds=n / 25)
        values = (0.01 * (-1) ** n, 0.001 * (n % 7 + seed), 1.3 if n == 10 else 1)
        time = [f"{moment:{dates}%H:%M:%S.%f}"[:-3]] if dates else []
        lines.append(",".join([*time, *(f"{value * gravity:.3f}" for value in values)]))
    return "\n".join([*lines, ""]).encode()


def day(number, month=3):
    return NOON.replace(month=month, day=number)


def answer(ward, log, detail, **fields):
    """As a nurse does on the log's page. Returns the log once nothing is left to analyse."""
    response = ward.browser("nurse").post(reverse(f"answer-{detail}", args=[log.pk]), fields)
    assert response.status_code == 302, response.context["form"].errors
    while pending := BandLog.objects.filter(status__in=PENDING).first():
        work_on(pending)
    log.refresh_from_db()
    return log


def page_of(ward, log):
    return ward.browser("nurse").get(reverse("log", args=[log.pk])).text
