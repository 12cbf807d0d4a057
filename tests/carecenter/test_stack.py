"""The real processes: the demo, what it does when one of them dies, and how it stops."""

import re
import socket
import subprocess
from contextlib import contextmanager

import psutil
import pytest

from carecenter import home as data_home
from tests.support import wait_for
from tests.support.site import MANAGE, environment, running

pytestmark = pytest.mark.stack

TOKEN = """
from residents.access import access_at; from residents.accounts import issue_token
print(issue_token(access_at(User.objects.get(username="nurse"), Facility.objects.get()), "test"))
"""
# The monitor's heartbeat is aged, to spare waiting until a worker would stand in for a dead one.
STAGE = """
from datetime import timedelta
from django.db.models import F
from carecenter.demo.folder import stage_event
facility = Facility.objects.get()
Policy.objects.get_or_create(facility=facility, site_url="https://care-home.example")
Contact.objects.update(archived=True)
step, _ = Step.objects.get_or_create(facility=facility, after_s=0)
step.contacts.create(facility=facility, name="Desk", secret_url="{url}")
Heartbeat.objects.filter(service="monitor").update(seen_at=F("seen_at") - timedelta(seconds=30))
stage_event("02:00:00:00:00:06", "fall")
"""


def manage(home, *arguments, **variables):
    env = environment(home) | variables
    return subprocess.run(
        [*MANAGE, *arguments], env=env, capture_output=True, text=True, timeout=90
    )


@pytest.fixture(scope="module")
def home(demo):
    return demo.home


@pytest.fixture(scope="module", autouse=True)
def token(demo, home):
    demo.token = manage(home, "shell", "-c", TOKEN, **{data_home.DEMO_FLAG: "1"}).stdout.split()[-1]


@contextmanager
def down(site, word):
    """Kill a service, with the supervisor held so that it stays down."""
    supervisor, service = psutil.Process(site.process.pid), site.service(word)
    supervisor.suspend()
    try:
        for process in [service, *service.children()]:
            process.kill()
        wait_for(lambda: service.status() == psutil.STATUS_ZOMBIE, "the service to die")
        yield
    finally:
        supervisor.resume()


def test_the_demo_is_a_simulated_day_centre(demo):
    assert demo.request("/healthz")[0] == 200
    assert re.findall(r"username: (\w+)", demo.output) == ["nurse", "clinician", "administrator"]
    wearers = demo.get("wearers/")["results"]
    assert [wearer["kind"] for wearer in wearers] == ["resident"] * 15 + ["staff"] * 3
    assert all(wearer["name"].startswith("Simulated") for wearer in wearers)
    assert demo.get("logs/?status=done")["count"] == demo.get("logs/")["count"]

    def daily(wearer):
        days = demo.get(f"activity-days/?wearer={wearer['id']}")["results"]
        return [day["activity_percent"] for day in days if day["observed_slots"] > 1800]

    at_225, at_25, at_0, _, tapered = map(daily, wearers[:5])
    assert 55 < len(at_225) < 67
    means = [sum(days) / len(days) for days in (at_225, at_25, at_0)]
    assert means == pytest.approx([21, 31, 52], abs=5)
    assert sum(tapered[-10:]) > 2 * sum(tapered[:10])


def test_the_demo_keeps_out_of_real_data(demo, home, tmp_path):
    assert [entry.name for entry in home.iterdir()] == ["demo"]
    assert "holds the demo" in manage(home / "demo", "serve", "--port=0").stderr
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo" / "precious").touch()
    assert "holds other data" in manage(tmp_path, "demo", "--reset", "--port=0").stderr
    assert (tmp_path / "demo" / "precious").exists()


def test_a_second_site_on_the_same_folder_or_port_is_refused(demo, home, tmp_path):
    assert "already running" in manage(home, "demo", "--reset", "--port=0").stderr
    assert "Choose another" in manage(tmp_path, "serve", "--port", demo.url.split(":")[2]).stderr
    assert demo.get("wearers/")["count"] == 18


def test_a_number_of_workers_that_cannot_be_is_refused(tmp_path):
    refusal = manage(tmp_path, "serve", "--port=0", CARECENTER_WORKERS="0").stderr
    assert "CARECENTER_WORKERS must be a whole number from 1" in refusal


def test_a_backup_of_the_running_demo_restores_elsewhere(demo, home, tmp_path):
    file = str(tmp_path / "site.zip")
    assert "no site in" in manage(tmp_path / "new", "backup", file).stderr
    saved = manage(home / "demo", "backup", file).stdout
    restored = manage(tmp_path / "new", "restore", file).stdout
    counts = re.search(r"[\d,]+ rows and [1-9]\d+ stored logs", saved)[0]
    assert f"Restored {counts}" in restored


def test_the_broker_is_on_loopback_behind_a_password(demo):
    listening = [c for c in demo.service("valkey-server").net_connections() if not c.raddr]
    ((host, port),) = (connection.laddr for connection in listening)
    assert host == "127.0.0.1"
    with socket.create_connection((host, port)) as connection:
        connection.sendall(b"PING\r\n")
        assert connection.recv(64).startswith(b"-NOAUTH")


def test_the_demos_bands_are_heard_in_rooms(demo):
    def placed():
        return sum(bool(each["room"]) for each in demo.get("whereabouts/")["people"])

    wait_for(lambda: placed() == 18, "every band to be in a room")


def test_a_fall_heard_while_the_monitor_is_down_reaches_the_queue_and_a_contact(demo, home, hooks):
    def script(text):
        done = manage(home, "shell", "-c", text, **{data_home.DEMO_FLAG: "1"})
        assert done.returncode == 0, done.stderr

    def is_told():
        return any(alert["id"] in body["message"] for _, body in hooks.heard)

    waiting = demo.get("alerts/?state=open")["count"]
    with down(demo, "carecenter monitor"):
        script(STAGE.format(url=hooks.url("desk")))
        wait_for(lambda: demo.get("alerts/?state=open")["count"] > waiting, "the alert")
        alert = demo.get("alerts/")["results"][0]
        assert (alert["kind"], alert["room_source"]) == ("fall", "heard")
        wait_for(is_told, "the message")
    wait_for(lambda: demo.request("/healthz")[0] == 200, "health")


def test_ctrl_c_stops_everything_and_the_demo_opens_again_as_it_was(demo, home):
    alerts, logins = demo.get("alerts/"), re.findall(r"password: \w+", demo.output)
    processes = psutil.Process(demo.process.pid).children(recursive=True)
    assert len(processes) >= 8
    assert demo.stop() == 0
    assert not [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    with running("demo", home) as again:
        again.token = demo.token
        assert again.get("alerts/") == alerts
        assert re.findall(r"password: \w+", again.output) == logins
