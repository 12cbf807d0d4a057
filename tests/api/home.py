"""A simulated home with a record of each kind, a token of each kind, and requests that succeed."""

import json
import re
import time
from datetime import timedelta
from functools import cache

from django.urls import resolve
from django.utils import timezone
from drf_spectacular.generators import SchemaGenerator

from devices.tokens import issue_token
from prompts.phones import issue_link
from residents import accounts
from residents.access import access_at
from tests.access.roles import STAFF
from tests.access.rules import API, furnish, routes
from tests.escalation.support import raise_alert
from tests.support.logs import NOON, counts_csv
from tests.whereabouts.home import Home as Rooms
from tests.workspace.people import MARCH, order, person, wear

DAYS = {"first": "2026-02-01", "last": "2026-03-31"}


@cache
def published_schema():
    return json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))


def operations():
    for path, methods in published_schema()["paths"].items():
        for method, operation in methods.items():
            yield method.upper(), path, operation


class Home:
    def __init__(self, ward):
        self.ward, self.records = ward, furnish(ward)
        self.user = ward.add_user("all", *STAFF)
        ward.set_zone("Pacific/Auckland")  # where the first and last days of all time overflow
        # So that the figures are more than nulls.
        for wearer in (ward.resident, person(ward, "neighbour")):
            days = [20 + n % 3 - 8 * (n > 11) for n in range(24)]
            wear(ward, days, wearer, MARCH + timedelta(days=3))
            order(ward, 1, 1, 15, wearer, drug="Risperidone")
            order(ward, 2, 16, None, wearer, drug="Risperidone")
        Rooms(ward).stay("Hall", 0, 600)
        raise_alert(ward, "call")
        self.tokens = {
            "token": accounts.issue_token(access_at(self.user, ward.facility), "tests"),
            "receiverToken": issue_token(self.records["receiver"]),
            "bandToken": issue_token(ward.band),
            "phoneToken": issue_link(ward.resident, self.user),
        }
        self._kinds = {name: kind for *_, text in API for name, kind in routes(text)}

    def authorization(self, operation):
        return {"Authorization": f"Bearer {self.tokens[next(iter(operation['security'][0]))]}"}

    def id_for(self, path):
        name = resolve(re.sub("{.*?}", str(self.ward.band.pk), path)).url_name
        return str(self.records[self._kinds[name]].pk)

    def address(self, path):
        return re.sub("{.*?}", lambda _: self.id_for(path), path)

    def query(self, operation):
        names = [each["name"] for each in operation.get("parameters", [])]
        return {name: day for name, day in (DAYS | {"day": "2026-03-03"}).items() if name in names}

    def body(self, operation):
        """Bytes stand for a file. A new route with a body needs its own here."""
        ids = {name: str(record.pk) for name, record in self.records.items()}
        now, who, mac = time.time(), {"wearer": ids["wearer"]}, self.ward.band.mac
        dose = {"day": "2026-03-02", "dose_number": 1, "outcome": "given", "note": "Simulated."}
        terms = {"unit": "mg", "start": "2026-04-01", "confirm": True}
        step = {"dose": "12.5", "times_per_day": 2}
        steps = {"steps": [step | {"days": 7}, step | {"days": None}]}
        verdict = {"outcome": "fall", "injury": "none"}
        event = {"number": 1, "age_s": 0}
        packet = {"band": mac, "heard_at": now, "rssi": -60, "battery_percent": 80, "fall": event}
        packet |= {"call": event, "count": {"movement": 12, "age_s": 5}}
        sensed = {"name": "totalacceleration", "time": now * 1e9}
        period = {"start": "2019-01-01T00:00:00Z", "end": "2019-02-01T00:00:00Z"}
        orders = (
            f"Name,Drug,Dose,Times a day,First day\n{self.ward.resident},Zinc,5 mg,1,2026-03-13"
        )
        return {
            "administrations_create": dose | {"order": ids["order"]},
            "administrations_correct_create": dose,
            "alerts_amend_create": verdict,
            "alerts_close_create": verdict,
            "alerts_missed_create": who | {"occurred_at": period["start"], "injury": "none"},
            "band_chunks_create": {"start": now, "samples": [[0, 0, 0, 1], [20, 0, 0.1, 1]]},
            "band_sensor_logger_create": {
                "payload": [sensed | {"values": {"x": 0, "y": 0, "z": 9.8}}]
            },
            "bands_create": {"mac": "02:00:00:00:00:77"},
            "consents_create": who
            | {"purpose": "raw_signal", "given_by": "wearer", "given_on": "2026-03-01"},
            "logs_create": {"band": mac, "file": [counts_csv([5], NOON - timedelta(days=99))]},
            "medication_orders_create": who | terms | step | {"drug": "Zinc"},
            "medication_orders_add_taper": who | terms | steps | {"drug": "Zinc"},
            "medication_orders_change_create": terms | step,
            "medication_orders_correct_create": {"note": "Simulated.", "confirm": True},
            "medication_orders_stop_create": {"end": "2026-04-01"},
            "medication_orders_taper_create": terms | steps,
            "medication_orders_withdraw_create": {"withdraw_records": True},
            "medication_orders_import_create": {"file": orders.encode(), "commit": True},
            "prompt_answer_create": {"answer": "help"},
            "receiver_batches_create": {"id": "a", "sent_at": now, "packets": [packet]},
            "receivers_create": {"name": "Porch", "room": ids["room"], "x_m": 1, "y_m": 2},
            "rooms_create": {"name": "Porch"},
            "wear_periods_create": who | period | {"band": ids["band"]},
            "wearers_create": {"name": "Simulated newcomer"},
            "wearers_baseline_create": {"since": str(timezone.now().date() - timedelta(days=2))},
            "wearers_erase_create": {"name": self.ward.resident.name},
            "wearers_import_create": {"file": b"Name\nSimulated newcomer", "commit": True},
        }.get(operation["operationId"], {})
