"""Taking back what an earlier reading of a log gave."""

from analytics.falls import withdraw_falls
from analytics.models import LogResult
from analytics.recounts import recount_now
from analytics.seams import leaving_neighbours
from analytics.slots import replace_slots
from devices.models import BandLog
from residents.database import Lock


def withdraw_results(log: BandLog, lock: Lock) -> None:
    """They were for a band or details that someone has since called wrong."""
    result = LogResult.objects.filter(log=log)
    if not result.exists():
        return
    with leaving_neighbours(log, lock):
        result.delete()
        wearer_ids = replace_slots(log, [])
        withdraw_falls(log)
    for wearer_id in wearer_ids:
        recount_now(wearer_id)
