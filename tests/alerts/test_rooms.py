import pytest
from django.urls import reverse

from alerts import triage
from alerts.models import Alert
from residents.models import Room


@pytest.mark.parametrize(
    ("has_room", "words"),
    [(True, "Now in Garden, was in Room in home (usual room)"), (False, "Now in Garden")],
)
def test_an_unclosed_alert_says_where_they_are_now(ward, has_room, words):
    alert, garden = ward.fall(), ward.add(Room, name="Garden")
    Alert.objects.update(current_room=garden, **({} if has_room else {"room": None}))
    url, api = reverse("api-alert-detail", args=[alert.pk]), ward.api("nurse")
    assert {"current_room": str(garden.pk), "where": words}.items() <= api.get(url).json().items()
    assert words in ward.browser("nurse").get(reverse("queue")).text
    triage.close(alert, ward.users["nurse"], outcome="fall", injury="none")
    assert api.get(url).json()["current_room"] is None
