"""Receivers, bands and services on a simulated clock."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from alerts.models import Alert, Heartbeat
from devices.models import Band, BandStatus, Receiver, ReceiverStatus, WearPeriod
from residents.models import Room, Wearer
from silence import chores
from silence.hours import parse_day
from silence.models import Limits

MONDAY = datetime(2026, 3, 2, tzinfo=UTC)


class Building:
    """All works but what is in `off`. Receivers in `deaf` post, and hear nothing."""

    def __init__(self, ward, monkeypatch):
        self.ward, self.now = ward, MONDAY + timedelta(hours=9)
        self.off, self.deaf = set(), set()
        self.checks_monitor = False  # which saves time where it is beside the point
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        Heartbeat.objects.bulk_create(Heartbeat(name, self.now) for name in ("worker", "monitor"))

    def _many(self, model, rows):
        return model.objects.bulk_create(model(facility=self.ward.facility, **row) for row in rows)

    def add_receivers(self, count, apart_m=None):
        rooms = self._many(Room, ({"name": f"Room {n}"} for n in range(count)))
        places = [{"x_m": n * apart_m, "y_m": 0} if apart_m else {} for n in range(count)]
        rows = ({"name": f"Box {n:02}", "room": rooms[n], **places[n]} for n in range(count))
        receivers = self._many(Receiver, rows)
        ReceiverStatus.objects.bulk_create(ReceiverStatus(r.pk, self.now) for r in receivers)
        return receivers

    def add_bands(self, count):
        bands = self._many(Band, ({"mac": f"02:01:00:00:{n:05}"} for n in range(count)))
        wearers = self._many(Wearer, ({"name": f"Simulated {n}"} for n in range(count)))
        start = MONDAY - timedelta(days=30)
        pairs = zip(bands, wearers, strict=True)
        self._many(WearPeriod, ({"band": b, "wearer": w, "start": start} for b, w in pairs))
        BandStatus.objects.bulk_create(BandStatus(band.pk, self.now, 90) for band in bands)
        return bands

    def set_hours(self, text, **limits):
        week = [parse_day(text)] * 7
        Limits.objects.create(facility=self.ward.facility, care_hours=week, **limits)

    def run(self, minutes=0, seconds=0, step_s=30):
        """A longer step than 30 s would be a break in the watch."""
        for _ in range((60 * minutes + seconds) // step_s):
            self.now += timedelta(seconds=step_s)
            self.report()
            if "monitor" not in self.off:
                chores.run()
            if self.checks_monitor and "worker" not in self.off:
                chores.check_monitor()

    def report(self):
        off = [each.pk for each in self.off if not isinstance(each, str)]
        posting = ReceiverStatus.objects.exclude(pk__in=off)
        posting.update(posted_at=self.now)
        posting.exclude(pk__in=[each.pk for each in self.deaf]).update(heard_at=self.now)
        if "bands" not in self.off:
            BandStatus.objects.exclude(pk__in=off).update(heard_at=self.now)
        services = {"worker", "monitor"} - self.off
        Heartbeat.objects.filter(pk__in=services).update(seen_at=self.now)

    def shut_down(self, **time):
        self.now += timedelta(**time)

    def alerts(self):
        """Every alert so far, the first raised first."""
        return list(Alert.objects.order_by("raised_at", "kind").values_list("kind", "state"))
