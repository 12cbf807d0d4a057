import logging

from celery import shared_task

import escalation.chores
import prompts.chores
import silence.chores
import streaming.chores
from alerts.watchdog import MONITOR, is_running
from carecenter.status import recovery

logger = logging.getLogger(__name__)

# Messages come last, so that they include what the others have just raised.
_URGENT_CHORES = (
    recovery.run,
    streaming.chores.judge_overdue,
    prompts.chores.run,
    escalation.chores.run_and_wait,
)


@shared_task(name="carecenter.stand_in")
def stand_in() -> None:
    """Run by beat. While the monitor is down, a worker says so and does what cannot wait."""
    try:
        silence.chores.check_monitor()
    finally:
        if not is_running(MONITOR):
            for chore in _URGENT_CHORES:
                try:
                    chore()
                except Exception:
                    logger.exception("%s failed, and will run again.", chore.__module__)
