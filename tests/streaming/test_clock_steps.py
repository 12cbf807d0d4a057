"""The wearer walks for 20 s, falls and lies still. Meanwhile the watch's clock is set back."""

import random
from datetime import timedelta

import numpy as np
import pytest

from alerts.models import Alert
from streaming.models import Stream
from streaming.window import window_of
from tests.streaming.watch import IMPACT, chunk, fall, pieces

pytestmark = pytest.mark.one_database


def posts(watch, at_s, by_s, says_when_sent=False):
    """Each two seconds until 54 s, as they are recorded."""
    step_us = fall().times_us[0] + at_s * 1e6
    for piece in watch.live(fall(0, 54), 100):
        times_s = (piece.times_us - by_s * 1e6 * (piece.times_us >= step_us)) / 1e6
        samples = np.vstack([1000 * (times_s - times_s[0]), piece.xyz_g]).T.tolist()
        sent = {"sent_at": times_s[-1]} if says_when_sent else {}
        yield {"start": times_s[0], "samples": samples, **sent}


def stored(watch, ward):
    return window_of(ward.band, 0, round(watch.now.timestamp() * 1e6) + 10**10).signal


def assert_whole(watch, ward):
    watch.wait(1)
    alert = Alert.objects.get()
    assert (alert.sequel, alert.priority_name) == ("still", "emergency")
    assert abs(alert.occurred_at - IMPACT) < timedelta(seconds=0.3)
    signal = stored(watch, ward)
    assert np.array_equal(signal.xyz_g, fall(0, 54).xyz_g)
    assert np.allclose(signal.times_us, fall(0, 54).times_us, rtol=0, atol=200)


@pytest.mark.parametrize(
    ("at_s", "by_s", "says_when_sent"),
    [
        *((18, 15, False), (18, 15, True), (19.3, 15, False), (20.1, 0.7, False)),
        *((18, 21, False), (19, 100, False), (19, 100, True), (18, 90_000, False)),
        (26, 22, False),
    ],
)
def test_the_signal_stays_whole_and_in_order(watch, ward, at_s, by_s, says_when_sent):
    for post in posts(watch, at_s, by_s, says_when_sent):
        assert watch.post(post).status_code == 200
    assert_whole(watch, ward)


@pytest.mark.parametrize(("seed", "by_s"), [(0, 15), (1, 5), (2, 400)])
def test_resent_and_late_chunks_count_once_across_a_step(watch, ward, seed, by_s):
    dice, sent, late = random.Random(seed), [], {}
    for n, post in enumerate(posts(watch, 18, by_s)):
        if n in (3, 17):
            late[n + 8] = post
            continue
        sent += [post]
        for each in filter(None, [post, late.get(n), dice.choice(sent)]):
            assert watch.post(each).status_code == 200
    assert_whole(watch, ward)


def test_a_backlog_that_follows_the_newest_chunk_is_no_step(watch, ward):
    *backlog, newest = pieces(fall(0, 54), 100)
    watch.now = IMPACT + timedelta(seconds=34)
    for piece in [newest, *backlog]:
        watch.post(chunk(piece))
        watch.now += timedelta(seconds=0.5)
    assert Stream.objects.get().shift_us == 0
    assert_whole(watch, ward)
