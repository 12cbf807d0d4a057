"""Taking back what an earlier reading of a log gave. Call inside `facility.locked()`."""

from analytics.falls import withdraw_falls
from analytics.models import LogResult
from analytics.seams import forget_edges
from analytics.slots import replace_slots
from devices.models import BandLog
from motion.activity import Timeline


def withdraw_results(log: BandLog) -> None:
    """They were for a band or details that someone has since called wrong."""
    if LogResult.objects.filter(log=log).delete()[0]:
        replace_slots(log, Timeline())
        withdraw_falls(log)
        forget_edges(log)
