"""A facility with a user in each role, and one simulated resident who wears a band."""

from datetime import UTC, date, datetime

from django.core.files.base import ContentFile
from django.test import Client

from alerts import triage
from analytics.details import Details
from analytics.models import PendingRecount
from analytics.pipeline import analyse_stored_log
from analytics.recounts import recount_now, request_recount, run_recount
from analytics.uploads import accept_uploads
from carecenter.demo.signals import fall_log
from devices.models import Band, WearPeriod
from residents.access import access_at
from residents.accounts import issue_token, set_roles
from residents.models import Facility, MedicationOrder, Role, Room, User, Wearer
from residents.schedule import default_hours, save_facility
from tests.support.logs import NOON

PASSWORD = "a simulated password"


class Ward:
    def __init__(self, name):
        self.name = name
        self.facility = Facility(name=f"Simulated {name}", time_zone="UTC")
        save_facility(self.facility, default_hours())
        self.users = {role: self.add_user(role, role) for role in Role.values}
        self.room = self.add(Room, name=f"Room in {name}")
        self.resident = self.add(Wearer, name=f"Simulated resident of {name}", room=self.room)
        self.band = self.add(Band, mac="02:00:00:00:00:01")
        since = datetime(2020, 1, 1, tzinfo=UTC)
        self.period = self.add(WearPeriod, band=self.band, wearer=self.resident, start=since)

    def add(self, model, **fields):
        return model.objects.create(facility=self.facility, **fields)

    def add_user(self, name, *roles):
        user = User.objects.create_user(
            f"{name}-{self.name}", password=PASSWORD, name=f"Simulated {name} of {self.name}"
        )
        set_roles(user, self.facility, roles)
        return user

    def add_order(self, **fields):
        usual = {"drug": "Quetiapine", "dose": 25, "times_per_day": 1, "start": date(2026, 3, 1)}
        by = self.users["clinician"]
        return self.add(MedicationOrder, wearer=self.resident, entered_by=by, **usual | fields)

    def browser(self, who):
        client = Client()
        client.force_login(self.users.get(who, who))
        return client

    def api(self, role):
        token = issue_token(access_at(self.users[role], self.facility), "tests")
        return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def set_zone(self, name):
        self.facility.time_zone = name
        self.facility.save()

    def store(self, content, band=None, **details):
        file = ContentFile(content, "log.csv")
        return accept_uploads(band or self.band, [file], Details(**details), None)[0].log

    def upload(self, content, band=None, **details):
        return work_on(self.store(content, band, **details))

    def fall(self, start=NOON):
        return self.upload(fall_log(start, seed=1)).falls.get().alert

    def judged(self, content, outcome):
        alert = self.upload(content).falls.get().alert
        triage.close(alert, self.users["nurse"], outcome=outcome, injury="none")
        return alert

    def days(self, wearer=None):
        """Each day's observed and movement slots, once pending recounts have run."""
        for pending in PendingRecount.objects.all():
            run_recount(pending.pk)
        days = (wearer or self.resident).days.all()
        return {str(day.date): (day.observed_slots, day.movement_slots) for day in days}


def work_on(log):
    analyse_stored_log(str(log.pk))
    log.refresh_from_db()
    return log


def recount(wearer):
    request_recount([wearer.pk], None, None)
    recount_now(wearer.pk)
