from celery import shared_task

import escalation.chores
import silence.chores
from alerts.watchdog import MONITOR, is_running


@shared_task(name="carecenter.stand_in")
def stand_in() -> None:
    """Run by beat. While the monitor is down, a worker says so and sends its messages."""
    try:
        silence.chores.check_monitor()
    finally:
        if not is_running(MONITOR):
            escalation.chores.run_and_wait()
