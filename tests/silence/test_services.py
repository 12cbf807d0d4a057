import pytest

from alerts.models import Alert, Heartbeat


@pytest.fixture
def home(home):
    home.checks_monitor = True
    return home


@pytest.mark.parametrize("service", ["worker", "monitor"])
def test_a_stalled_service_raises_one_alert_that_clears_itself(home, service):
    home.add_receivers(3), home.add_bands(6)
    home.run(1)
    home.off = {service, "bands"} if service == "monitor" else {service}
    home.run(12)
    assert service in Alert.objects.get().who
    home.off = set()
    home.run(3)
    assert home.alerts() == [("service_stalled", "closed")]


@pytest.mark.parametrize("slow", ["worker", "monitor"])
def test_neither_fires_while_the_other_starts(home, slow):
    Heartbeat.objects.filter(pk=slow).delete()
    home.off = {slow}
    home.run(1)
    Heartbeat.objects.create(service=slow, seen_at=home.now)
    for hours in (12, -3):  # the second is a clock that was set back
        home.off = set()
        home.run(1)
        home.shut_down(hours=hours)
        home.off = {slow}
        home.run(1)
    assert home.alerts() == []


@pytest.mark.parametrize(("down_s", "alerts"), [(60, []), (7200, [("outage", "closed")])])
def test_a_site_that_was_down_says_so_once_and_a_restart_says_nothing(home, down_s, alerts):
    boxes, _ = home.add_receivers(6), home.add_bands(20)
    home.run(1)
    home.shut_down(seconds=down_s)
    home.off = {*boxes, "bands"}
    home.run(3 if alerts else 1)
    home.off = {"bands"}
    home.run(4)
    home.off = set()
    home.run(8)
    assert home.alerts() == alerts


def test_a_receiver_that_does_not_return_with_the_site_is_named(home):
    box, _ = home.add_receivers(2)
    home.run(1)
    home.shut_down(hours=1)
    home.off = {box}
    home.run(7)
    assert home.alerts() == [("outage", "closed"), ("receiver_silent", "open")]
    assert "from Mon 2 Mar 2026, 09:01 until" in Alert.objects.get(kind="outage").reason
