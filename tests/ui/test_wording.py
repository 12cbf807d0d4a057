from datetime import timedelta

import pytest
from django.utils import timezone

from ui.templatetags.wording import ago, duration, percent


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (0, "0 s"),
        (59.6, "1 min"),
        (61, "1 min 1 s"),
        (19_800, "5 h 30 min"),
        (262_800, "3 days 1 h"),
    ],
)
def test_duration(seconds, words):
    assert duration(seconds).split() == words.split()


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (0.5, "under a minute ago"),
        (61, "1 h 1 min ago"),
        (310, "5 h ago"),
        (-9, "dated in the future"),
    ],
)
def test_ago(minutes, words):
    assert ago(timezone.now() - timedelta(minutes=minutes)).split() == words.split()


def test_missing_and_tiny_shares_never_read_as_zero():
    assert [percent(value) for value in (None, 0, 0.01)] == ["no data", "0%", "under 1%"]
