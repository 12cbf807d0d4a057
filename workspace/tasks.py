from celery import shared_task

from residents.database import giving_way
from residents.models import Facility
from workspace.watching import check_due

# Few enough that an analysis never waits long behind them.
_RESIDENTS_A_TURN = 50


@shared_task(name="workspace.check")
@giving_way()
def check() -> None:
    """Run by beat. A resident falls due at local midnight, so a night of downtime is made up."""
    for facility in Facility.objects.all():
        check_due(facility, _RESIDENTS_A_TURN)
