"""Where a band is, from how loudly receivers hear it. Nothing here looks ahead."""

from motion.location._follower import REACH_S, Follower, Tuning
from motion.location._position import Positioner, Spot
from motion.location._seconds import Seconds, follow, is_rssi, note

__all__ = [
    "REACH_S",
    "Follower",
    "Positioner",
    "Seconds",
    "Spot",
    "Tuning",
    "follow",
    "is_rssi",
    "note",
]
