"""What nurses read of a fault follows the equipment, without waiting for its alert to clear."""

from django.urls import reverse

from alerts import triage
from alerts.models import Alert
from carecenter.status.warnings import warnings_of


def read(home, url="/alerts/"):
    return home.ward.browser("nurse").get(url).text


def warnings(home):
    return [(each.heading[:11], each.sounds) for each in warnings_of(home.ward.facility)]


def test_an_outage_is_on_every_page_and_its_card_follows_the_receivers(home):
    boxes = home.add_receivers(5)
    home.off = set(boxes[:4])
    home.run(2)
    alert = Alert.objects.get()
    assert "4 receivers are cut off.</strong> Falls and calls" in read(
        home, reverse("closed-alerts")
    )
    assert warnings(home) == [("4 receivers", True)]
    triage.take(alert, home.ward.users["nurse"])
    assert warnings(home) == [("4 receivers", False)]

    home.off = set(boxes[:2])
    home.run(seconds=30)
    assert "Silent: Box 00, Box 01." in read(home)
    home.off = set()
    home.run(seconds=30)
    page = read(home)
    assert "4 receivers were cut off" in page
    assert "Working again since Mon 2 Mar 2026, 09:03" in page
    assert ("not getting through" in page, warnings(home)) == (False, [])

    home.off = set(boxes[:3])
    home.run(seconds=30)
    page = read(home)
    assert ("3 receivers are cut off" in page, "Working again" in page) == (True, False)
    home.off = set()
    home.run(3)
    assert home.alerts() == [("outage", "closed")]
    assert "Working again: 4 receivers were cut off" in read(home, f"/alerts/{alert.pk}/")


def test_closing_an_outage_does_not_make_the_queue_say_that_all_is_well(home):
    home.off = set(home.add_receivers(1))
    home.run(2)
    triage.close(Alert.objects.get(), home.ward.users["nurse"], outcome="resolved")
    assert warnings(home) == [("1 receiver ", False)]
    assert "No open alerts" not in read(home)


def test_a_single_fault_stops_asking_for_a_walk_as_soon_as_it_is_over(home):
    (box, _), (band, _other) = home.add_receivers(2), home.add_bands(2)
    home.off = {band}
    home.run(11)
    home.off = {band, box}
    home.run(2)
    words = ("Receiver has stopped", "Check its power", "Band not heard", "Find them")
    assert (all(each in read(home) for each in words), warnings(home)) == (True, [])
    home.off = set()
    home.run(seconds=30)
    assert [state for _kind, state in home.alerts()] == ["open", "open"]
    assert not any(each in read(home) for each in words)
