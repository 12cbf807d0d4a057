import pytest
from django.urls import reverse

from residents.models import Facility, Wearer

FACILITY = {"name": "Simulated annexe", "time_zone": "Asia/Taipei", "nap_hours": "12:00-13:30"}


def test_a_second_facility_has_its_own_schedule_and_people(ward):
    admin = ward.browser("administrator")
    admin.post(reverse("add-facility"), FACILITY | {"class_hours": "9.00 to 12:00; 13:30-15:30"})
    facility = admin.get("/api/v1/facility/").json()
    assert facility["time_zone"] == "Asia/Taipei"
    assert [(p["kind"], p["start"][:5], p["end"][:5]) for p in facility["schedule"]] == [
        ("class", "09:00", "12:00"),
        ("nap", "12:00", "13:30"),
        ("class", "13:30", "15:30"),
    ]
    assert "09:00-12:00, 13:30-15:30" in admin.get(reverse("change-facility")).text
    assert ward.resident.name not in admin.get(reverse("wearers")).text
    admin.post(reverse("switch-facility", args=[ward.facility.pk]))
    assert ward.resident.name in admin.get(reverse("wearers")).text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"class_hours": "mornings"}, "like 10:00-12:00"),
        ({"class_hours": "11:00-10:00"}, "must end after it begins"),
        ({"class_hours": "10:00-12:30"}, "overlap at 12:00"),
        ({"class_hours": "05:30-07:00", "night_hours": "22:00-06:00"}, "overlap at 05:30"),
        ({"night_hours": "22:00-22:00"}, "must end after it begins"),
        ({"time_zone": "Mars/Olympus"}, "valid choice"),
    ],
)
def test_a_bad_schedule_is_refused_in_plain_words(ward, change, cause):
    page = ward.browser("administrator").post(reverse("change-facility"), FACILITY | change)
    assert cause in page.text
    assert Facility.objects.get().name == "Simulated home"


def test_a_room_name_is_used_once_in_each_facility(ward, other_ward):
    admin = ward.browser("administrator")
    assert "already a room" in admin.post(reverse("add-room"), {"name": "ROOM in home"}).text
    assert admin.post(reverse("add-room"), {"name": other_ward.room.name}).status_code == 302


def test_another_facilitys_room_cannot_be_chosen(ward, other_ward):
    form = {"name": "Simulated", "kind": "staff", "room": other_ward.room.pk}
    assert "valid choice" in ward.browser("administrator").post(reverse("add-wearer"), form).text
    assert "room" in ward.api("administrator").post("/api/v1/wearers/", form).json()
    assert not Wearer.objects.filter(kind="staff").exists()


def test_an_archived_room_stays_with_its_resident_but_is_not_offered(ward):
    admin = ward.browser("administrator")
    admin.post(reverse("change-room", args=[ward.room.pk]), {"name": "Old room", "archived": "on"})
    assert "Archived" in admin.get(reverse("rooms")).text
    assert "Old room" not in admin.get(reverse("add-wearer")).text
    assert "Old room" in admin.get(reverse("change-wearer", args=[ward.resident.pk])).text


def test_the_api_registers_with_the_same_checks_and_pages_its_lists(ward):
    api = ward.api("administrator")
    made = [api.post("/api/v1/wearers/", {"name": "Simulated", "reference": r}) for r in "aAb"]
    assert [answer.status_code for answer in made] == [201, 400, 201]
    assert made[1].json() == {"reference": ["Someone else has the record number A."]}
    page = api.get("/api/v1/wearers/?page_size=2").json()
    assert (page["count"], len(page["results"])) == (3, 2)
    assert len(api.get(page["next"]).json()["results"]) == 1
