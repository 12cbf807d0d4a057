"""Fills the environment's database with a simulated home, and prints its tokens as JSON."""

import json
import os
import sys
from datetime import UTC, datetime
from typing import Any

import django

NURSES = 10


def mac_of(number: int) -> str:
    return "02:00:00:00:{:02X}:{:02X}".format(*divmod(number, 256))


def name_of(mac: str) -> str:
    return f"Simulated resident {mac[-5:].replace(':', '')}"


def _seed(residents: int, webhook: str) -> dict[str, Any]:
    from devices import tokens
    from devices.models import Band, Receiver, WearPeriod
    from escalation.models import Contact, Policy, Step
    from residents.access import Access
    from residents.accounts import issue_token, set_roles
    from residents.models import Facility, Role, Room, User, Wearer
    from residents.schedule import default_hours, save_facility

    def add(model: Any, **fields: Any) -> Any:
        return model.objects.create(facility=facility, **fields)

    facility = Facility(name="Simulated home", time_zone="Europe/London")
    save_facility(facility, default_hours())
    for mac in map(mac_of, range(residents)):
        worn = {"band": add(Band, mac=mac), "wearer": add(Wearer, name=name_of(mac))}
        add(WearPeriod, start=datetime(2020, 1, 1, tzinfo=UTC), **worn)
    add(Policy, with_names=True, repeat_minutes=1440, come_back_minutes=None)
    add(Step, after_s=0).contacts.add(add(Contact, name="Desk", secret_url=webhook))
    nurses = []
    for number in range(NURSES):
        nurse = User.objects.create_user(f"nurse{number}", name=f"Simulated nurse {number}")
        set_roles(nurse, facility, [Role.NURSE])
        nurses.append(issue_token(Access(nurse, facility, frozenset()), "drill"))
    receiver = add(Receiver, name="RockBox", room=add(Room, name="Lounge"))
    return {"nurses": nurses, "receiver": tokens.issue_token(receiver)}


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "carecenter.settings"
    django.setup()
    print(json.dumps(_seed(int(sys.argv[1]), sys.argv[2])))
