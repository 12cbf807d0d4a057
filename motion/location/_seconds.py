"""Sightings gathered by whole second, so that their order, rate and repeats do not matter."""

from collections.abc import Iterator

from motion.location._follower import REACH_S, Follower, Name, Tuning

# One band's: for each second, each receiver's loudest reading.
Seconds = dict[int, dict[Name, float]]


def is_rssi(value: float) -> bool:
    """Bluetooth's range. Radios say 127 or 0 when they have no reading."""
    return -127 <= value <= 20 and value != 0


def note(seconds: Seconds[Name], second: int, receiver: Name, rssi: float) -> None:
    readings = seconds.setdefault(second, {})
    readings[receiver] = max(rssi, readings.get(receiver, rssi))


def follow(
    seconds: Seconds[Name], tuning: Tuning | None = None
) -> Iterator[tuple[int, Name | None]]:
    """Each second at whose end the receiver to show has changed. None is out of reach."""
    follower: Follower[Name] = Follower(tuning=tuning)
    for second in sorted(seconds):
        shown = follower.receiver
        if shown is not None and not follower.is_in_reach(second - 1):
            yield follower.heard_second + REACH_S, None
            shown = None
        if follower.step(second, seconds[second]) != shown:
            yield second, follower.receiver
    if seconds:
        yield follower.heard_second + REACH_S, None
