"""What the load drill does on the site's own machine, where the API has no route for it."""

import json
import os
import sys
from datetime import time

import django

from testbed.processes import wait_until


def _add_history(days: str, leavers: str) -> object:
    from testbed.drill.load.history import add_history

    return add_history(int(days), int(leavers))


def _change_class_hours() -> object:
    """As the Facility form does. Waits for every recount."""
    from analytics.models import PendingRecount
    from residents.models import Facility
    from residents.schedule import hours_of, save_facility

    facility = Facility.objects.get()
    hours = hours_of(facility)
    hours["class"][0] = (time(10, 5 - hours["class"][0][0].minute), time(12))
    save_facility(facility, hours)
    left = PendingRecount.objects.filter(start=None)
    return wait_until(lambda: not left.exists(), "the recounts", 3600)


_JOBS = {"add-history": _add_history, "change-class-hours": _change_class_hours}

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "carecenter.settings"
    django.setup()
    print(json.dumps(_JOBS[sys.argv[1]](*sys.argv[2:])))
