"""The three threads' work, one step at a time."""

import json
from contextlib import ExitStack, closing

import pytest

from rockbox import _clock
from rockbox._backlog import Backlog
from rockbox._collector import Collector
from rockbox._courier import Courier
from rockbox._live import Live
from rockbox._set_aside import SetAside
from rockbox._spool import Spool
from rockbox.advertisement import Advertisement
from rockbox.reading import Count, Event, Reading
from tests.rockbox.support import BAND, COUNT, NOW, SetClock, batch, packet, receipt


class Box(ExitStack):
    def __init__(self, site, folder, clock):
        super().__init__()
        self.clock, self.aside = clock, SetAside(folder)
        courier = self.enter_context(closing(Courier(site.site(), clock, self.aside)))
        self.falls, self.spool = (
            self.enter_context(closing(Spool(folder / name, clock, 10**9))) for name in "ab"
        )
        self.collector = Collector(lambda each: self.falls.add(batch(each, boot=clock.boot)))
        self.live = Live(self.collector, courier, self.spool, clock)
        self.urgent = Backlog(self.falls, courier, clock, self.aside)
        self.routine = Backlog(self.spool, courier, clock, self.aside, behind=self.urgent)

    def hear(self, address=BAND, **parts):
        self.collector.hear(Advertisement(address, -60), Reading(**parts), self.clock.uptime)

    def second(self, **parts):
        self.hear(**parts)
        self.live.step()
        self.clock.advance(1)

    def catch_up(self):
        for _ in range(8):
            self.routine.step()
            self.urgent.step()

    def set_aside(self):
        return [json.loads(line) for line in self.aside.path.read_text().splitlines()]


@pytest.fixture
def box(site, tmp_path, clock):
    with Box(site, tmp_path, clock) as made:
        yield made


def test_while_all_is_well_nothing_is_written_to_disk(box, site, tmp_path):
    box.catch_up()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for second in range(3):
        box.second(count=Count(second, 0))
        box.catch_up()
    assert len(site.ids()) == 3
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_receiver_that_hears_nothing_still_posts_within_every_five_seconds(box, site):
    for _ in range(10):
        box.clock.advance(box.live.step())
    assert [(body["sent_at"] - NOW, body["packets"]) for body in site.taken] == [
        (seconds, []) for seconds in (0, 4, 8)
    ]


def test_a_crowd_is_sent_in_batches_that_the_site_takes(box, site):
    for number in range(2100):
        box.hear(f"band {number}")
    box.live.step()
    assert [len(body["packets"]) for body in site.taken] == [1000, 1000, 100]


@pytest.mark.parametrize("status", [400, 401, 429, 500, 503])
def test_after_an_outage_the_present_goes_first_then_falls_then_the_rest(box, site, status):
    site.fail(status)
    for second in range(4):
        box.second(fall=Event(1, 0) if second == 3 else None)
        box.catch_up()
    first_tries = [body["id"] for *_, body in site.requests if body["packets"]]
    site.recover()
    box.second()
    box.catch_up()
    sent = [body for body in site.taken if body["packets"]]
    assert [body["packets"][0]["heard_at"] - NOW for body in sent] == [4, 3, 0, 1, 2]
    assert site.ids()[2:] == list(dict.fromkeys(first_tries))[:3]


@pytest.mark.parametrize("status", [400, 413, 500])
@pytest.mark.parametrize("name", ["falls", "spool"])
def test_a_batch_that_the_site_refuses_blocks_nothing_and_is_kept(box, site, caplog, status, name):
    bad, good, routine = batch(), batch(), batch()
    getattr(box, name).add(bad)
    getattr(box, name).add(good)
    box.spool.add(routine)
    site.fail(status, when=lambda body: body["id"] == bad.id)
    box.catch_up()
    assert site.ids() == [good.id, routine.id]
    assert f"stay in the spool for a retry: HTTP {status}" in caplog.text
    site.recover()
    box.catch_up()
    assert bad.id not in site.ids()
    box.clock.advance(2)
    box.catch_up()
    assert site.ids()[2:] == [bad.id]


def test_a_count_that_the_site_rejects_is_set_aside(box, site):
    rejected = [{"index": index, "error": "Too old."} for index in (0, 1, 99)]
    site.answer = lambda body: (200, receipt(rejected=rejected), {})
    box.spool.add(batch(packet(), packet(**COUNT), packet(7, **COUNT)))
    box.catch_up()
    line = {"reason": "Too old.", "boot_time": NOW - 100, "packet": packet(**COUNT)}
    assert box.set_aside() == [line]
    assert box.spool.first() is None


def hear_in_an_outage(box, site):
    site.fail()
    box.second(count=Count(12, 5))
    box.second(fall=Event(1, 0))
    site.recover()


def reboot(site, folder):
    """An hour later, with a clock that says 1970."""
    site.time = NOW + 3600
    with Box(site, folder, SetClock("second", uptime=20.0, wall=20.0)) as box:
        box.catch_up()
    return box, {p["heard_at"] - NOW: sorted(p.keys() - packet()) for p in site.packets()}


@pytest.mark.parametrize("told", ["before", "after", "by a time server"])
def test_a_spool_is_dated_rightly_after_a_reboot(site, tmp_path, told):
    clock = SetClock(wall=NOW if told == "by a time server" else 12_345.0)
    with Box(site, tmp_path, clock) as box:
        if told == "before":
            box.live.step()
        hear_in_an_outage(box, site)
        if told == "after":
            clock.advance(8)
            site.time = NOW + 10
            box.live.step()
        if told == "by a time server":
            _clock._SYNCHRONISED.touch()
    assert reboot(site, tmp_path)[1] == {0: ["count"], 1: ["fall"]}


def test_what_cannot_be_dated_is_set_aside_but_a_fall_is_still_sent(site, tmp_path, caplog):
    with Box(site, tmp_path, SetClock(wall=12_345.0)) as box:
        hear_in_an_outage(box, site)
    box, sent = reboot(site, tmp_path)
    assert sent == {3580: ["fall"]}
    assert [line["packet"] for line in box.set_aside()] == [packet(**COUNT)]
    assert "never learned the time" in caplog.text
