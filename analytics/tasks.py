from celery import shared_task

from alerts.watchdog import WORKER, note_running
from analytics import jobs, recounts
from analytics.pipeline import analyse_stored_log


@shared_task(name="analytics.analyse")
def analyse(log_id: str) -> None:
    analyse_stored_log(log_id)


@shared_task(name="analytics.recount")
def recount(pending_id: str) -> None:
    recounts.run_recount(int(pending_id))


@shared_task(name="analytics.sweep")
def sweep() -> None:
    """Run by beat. Picks up whatever the broker never heard of, or lost."""
    note_running(WORKER)
    jobs.requeue_overdue()
    recounts.requeue_pending()
