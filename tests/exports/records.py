"""Simulated records to export."""

from datetime import date, datetime, timedelta

from alerts.models import Alert
from devices.models import Band, WearPeriod
from residents.models import Consent, Wearer


def wear(ward, start, hours, count, band=None):
    """Uploads RockBand counts: `count` of the 150 slots in each 5 minutes had movement."""
    times = (
        datetime.fromisoformat(start) + timedelta(minutes=5 * n) for n in range(int(12 * hours))
    )
    rows = "".join(f"{time.isoformat()},{count}\n" for time in times)
    assert ward.upload(f"time,movement_count\n{rows}".encode(), band).status == "done"


def fall(ward, time, **fields):
    usual = {"kind": "fall", "outcome": "fall", "injury": "none", "wearer": ward.resident}
    moment = datetime.fromisoformat(time)
    return ward.add(
        Alert, occurred_at=moment, priority=20, state="closed", band=ward.band, **usual | fields
    )


def consent(ward, wearer=None, **fields):
    usual = {"given_by": "wearer", "given_on": date(2026, 1, 5)}
    by = ward.users["clinician"]
    return ward.add(Consent, wearer=wearer or ward.resident, recorded_by=by, **usual | fields)


def wearer_with_band(ward, number, **fields):
    wearer = ward.add(Wearer, name=f"Simulated wearer {number:02}", **fields)
    band = ward.add(Band, mac=f"02:00:00:00:01:{number:02}")
    ward.add(WearPeriod, band=band, wearer=wearer, start=ward.period.start)
    return wearer, band
