import html
import re
import time

from django.test import Client

from escalation.models import Contact
from receiving import chores
from residents.accounts import set_roles
from residents.models import Facility, Room, User, Wearer
from residents.schedule import default_hours, save_facility
from tests.support.ward import PASSWORD

MAC = "02:00:00:00:00:0A"


def test_following_the_next_step_leads_from_an_empty_site_to_a_live_band(db, client):
    save_facility(facility := Facility(name="Simulated home", time_zone="UTC"), default_hours())
    set_roles(admin := User.objects.create_user("admin"), facility, ["administrator"])
    client.force_login(admin)

    def offered():
        found = re.search('id="next-step".*href="(.*?)">(.*?)<', client.get("/manage/").text)
        return found and (html.unescape(found[1]), found[2])

    def do(label, **form):
        url, shown = offered()
        assert shown == label
        return client.post(url, form, follow=True).text

    def hear():
        packet = {"band": MAC, "heard_at": time.time(), "rssi": -50}
        batch = {"id": str(time.time()), "sent_at": time.time(), "packets": [packet]}
        receiver.post("/api/v1/receiver/batches/", batch, "application/json")
        chores.run()

    assert "Next step: Add a resident" in do("Add a room", name="Lounge")
    do("Add a resident", name="Simulated resident", kind="resident")
    do("Add a receiver", name="Box", room=Room.objects.get().pk)
    token = re.search(r"ccd_[\w-]+", do("Connect the receiver", replaces=""))[0]
    receiver = Client(headers={"Authorization": f"Bearer {token}"})
    hear()
    assert MAC in client.get(offered()[0]).text
    client.post("/manage/bands/add/", {"mac": MAC, "placement": "wrist"})
    do("Give the band to the resident", wearer=Wearer.objects.get().pk, start="2026-01-01T00:00")
    assert offered()[1] == "Hear the band live"
    hear()
    do("Add a nurse", name="Simulated nurse", username="n", new_password=PASSWORD, roles="nurse")
    assert offered()[1] == "Say who is told of an alert"
    contact = Contact.objects.create(facility=facility, name="Desk")
    contact.steps.create(facility=facility, after_s=0)
    assert offered() is None
